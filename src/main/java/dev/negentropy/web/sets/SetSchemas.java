package dev.negentropy.web.sets;

import dev.negentropy.records.io.RecordJson;
import dev.negentropy.web.http.RequestBodies;
import io.swagger.v3.oas.annotations.media.ArraySchema;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.ExampleObject;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.parameters.RequestBody;
import io.swagger.v3.oas.annotations.responses.ApiResponse;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.MediaType;

/** Describes for the API document the bodies of the set routes, which are streamed and so appear in no method's signature. */
final class SetSchemas {

    private SetSchemas() {}

    record IdList(List<String> ids) {}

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
