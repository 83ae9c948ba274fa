package dev.negentropy.web.relay;

import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.ExampleObject;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.parameters.RequestBody;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.util.List;
import java.util.Map;
import org.springframework.http.MediaType;

/** Describes for the API document the bodies of the event routes, which are streamed and so appear in no method's signature. */
final class EventSchemas {

    private EventSchemas() {}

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
}
