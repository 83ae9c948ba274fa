package dev.negentropy.web;

import dev.negentropy.records.io.RecordJson;
import io.swagger.v3.oas.annotations.media.ArraySchema;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.ExampleObject;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.parameters.RequestBody;
import io.swagger.v3.oas.annotations.responses.ApiResponse;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.http.MediaType;

/** Describes for the API document the bodies that are streamed, and so appear in no method's signature. */
final class ApiShapes {

    private ApiShapes() {}

    record IdList(List<String> ids) {}

    record EventResults(List<EventController.EventResult> results) {}

    record FoundEvents(List<Map<String, Object>> events, boolean more) {}

    @Retention(RetentionPolicy.RUNTIME)
    @RequestBody(
            required = true,
            description = "An event (NIP-01), or a list of them",
            content = {
                @Content(mediaType = MediaType.APPLICATION_JSON_VALUE, schema = @Schema(types = {"object", "array"})),
                @Content(mediaType = MediaType.APPLICATION_NDJSON_VALUE, schema = @Schema(types = "object"))
            })
    @interface EventsBody {}

    @Retention(RetentionPolicy.RUNTIME)
    @RequestBody(
            required = true,
            description = "A filter (NIP-01), or a list of them",
            content =
                    @Content(
                            mediaType = MediaType.APPLICATION_JSON_VALUE,
                            schema = @Schema(types = {"object", "array"}),
                            examples = @ExampleObject("{\"kinds\": [1]}")))
    @interface FiltersBody {}

    record RecordList(List<RecordJson> records) {}

    record Diff(List<RecordJson> onlyInSet, List<RecordJson> onlyInOther) {}

    @Retention(RetentionPolicy.RUNTIME)
    @RequestBody(
            content = {
                @Content(
                        mediaType = MediaType.APPLICATION_JSON_VALUE,
                        array = @ArraySchema(schema = @Schema(implementation = RecordJson.class))),
                @Content(
                        mediaType = MediaType.APPLICATION_NDJSON_VALUE,
                        schema = @Schema(implementation = RecordJson.class)),
                @Content(
                        mediaType = RequestBodies.CSV,
                        schema = @Schema(implementation = String.class),
                        examples = @ExampleObject("timestamp,payload\n2026-03-04,\"order-17,shipped\"\n"))
            })
    @interface RecordsBody {}

    @Retention(RetentionPolicy.RUNTIME)
    @RequestBody(
            required = true,
            content =
                    @Content(
                            mediaType = MediaType.APPLICATION_JSON_VALUE,
                            schema = @Schema(implementation = IdList.class)))
    @interface IdsBody {}

    record Replacement(
            @Nullable List<String> delete, @Nullable List<RecordJson> add) {}

    @Retention(RetentionPolicy.RUNTIME)
    @RequestBody(
            required = true,
            content =
                    @Content(
                            mediaType = MediaType.APPLICATION_JSON_VALUE,
                            schema = @Schema(implementation = Replacement.class)))
    @interface ReplacementBody {}

    @Retention(RetentionPolicy.RUNTIME)
    @RequestBody(
            required = true,
            content = {
                @Content(
                        mediaType = MediaType.TEXT_PLAIN_VALUE,
                        schema = @Schema(implementation = String.class, description = "Hex, such as 6100000200")),
                @Content(
                        mediaType = MediaType.APPLICATION_OCTET_STREAM_VALUE,
                        schema = @Schema(type = "string", format = "binary"))
            })
    @ApiResponse(
            responseCode = "200",
            description = "The reply, in the form of the request",
            content = {
                @Content(
                        mediaType = MediaType.TEXT_PLAIN_VALUE,
                        schema = @Schema(implementation = String.class, description = "Hex, such as 6100000200")),
                @Content(
                        mediaType = MediaType.APPLICATION_OCTET_STREAM_VALUE,
                        schema = @Schema(type = "string", format = "binary"))
            })
    @interface ProtocolMessages {}
}
