package dev.negentropy.web.relay;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.nostr.BoundedJson;
import dev.negentropy.relay.retention.ErasureFilters;
import dev.negentropy.relay.retention.Erasures;
import dev.negentropy.web.http.RequestBodies;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.Parameter;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.util.List;
import java.util.Set;
import org.springframework.http.MediaType;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

@RestController
@ConditionalOnRelay
@Tag(name = "Moderation")
class ErasureController {

    private final Erasures erasures;
    private final RequestBodies bodies;
    private final BoundedJson json;

    record ErasedEvents(
            @Schema(description = "How many events were erased, or in a dry run would be.")
            long deleted) {}

    ErasureController(Erasures erasures, RequestBodies bodies, BoundedJson json) {
        this.erasures = erasures;
        this.bodies = bodies;
        this.json = json;
    }

    @PostMapping("/v1/admin/events/delete")
    @Operation(
            summary = "Erase the events that match a filter, or any of a list",
            description =
                    "It erases in batches, and stops if the caller disconnects. Repeating the request erases the rest.")
    @EventSchemas.FiltersBody
    Mono<ErasedEvents> eraseEvents(
            RequestContext context,
            ServerHttpRequest request,
            @Parameter(description = "Only count them.") @RequestParam(defaultValue = "false") boolean dryRun,
            @Parameter(description = "Confirms a filter that matches every event.")
                    @RequestParam(defaultValue = "false")
                    boolean all,
            @Parameter(description = "Refuse the erased events for good, from clients and peers.")
                    @RequestParam(defaultValue = "false")
                    boolean block) {
        checkParameters(request);
        return bodies.small(request, MediaType.APPLICATION_JSON)
                .publishOn(Schedulers.parallel())
                .map(body -> ErasureFilters.read(json.read(body)))
                .flatMap(filters -> {
                    if (dryRun) {
                        return erasures.count(filters);
                    }
                    if (!all && filters.stream().anyMatch(erasures::matchesEverything)) {
                        throw Refusal.invalid(
                                "all", "The filter matches every event. To erase them all, add ?all=true");
                    }
                    return erasures.erase(context, filters, block);
                })
                .map(ErasedEvents::new);
    }

    /** A dry run that is misspelt, or has no value, must not erase anything. */
    private static void checkParameters(ServerHttpRequest request) {
        request.getQueryParams().forEach((name, values) -> {
            boolean isFlag = values.equals(List.of("true")) || values.equals(List.of("false"));
            if (!isFlag || !Set.of("dryRun", "all", "block").contains(name)) {
                throw Refusal.invalid(name, "The parameters are dryRun, all and block, and each is true or false");
            }
        });
    }
}
