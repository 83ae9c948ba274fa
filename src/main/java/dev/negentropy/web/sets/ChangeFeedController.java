package dev.negentropy.web.sets;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.records.io.RecordJson;
import dev.negentropy.sets.ChangeFeed;
import dev.negentropy.sets.FeedEvent;
import dev.negentropy.sets.FeedPosition;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.sets.store.VersionKey;
import dev.negentropy.web.http.GracefulShutdown;
import dev.negentropy.web.http.Problem;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.responses.ApiResponse;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.springframework.http.MediaType;
import org.springframework.http.codec.ServerSentEvent;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

@RestController
@Tag(name = "Records")
class ChangeFeedController {

    /** Keeps proxies from closing a quiet stream, and finds out when the client has gone. */
    private static final Duration HEARTBEAT = Duration.ofSeconds(15);

    private final ChangeFeed feed;
    private final GracefulShutdown shutdown;

    ChangeFeedController(ChangeFeed feed, GracefulShutdown shutdown) {
        this.feed = feed;
        this.shutdown = shutdown;
    }

    @GetMapping(path = "/v1/sets/{set}/changes", produces = MediaType.TEXT_EVENT_STREAM_VALUE)
    @Operation(summary = "Follow a set's changes")
    @ApiResponse(
            responseCode = "200",
            description = "The event ready, then added or deleted for each record. If the feed cannot go on, it ends"
                    + " with the event problem.",
            content = @Content(schema = @Schema(implementation = String.class)))
    Flux<ServerSentEvent<Object>> followChanges(
            RequestContext context,
            @PathVariable String set,
            @RequestHeader(name = "Last-Event-ID", required = false) @Nullable String lastEventId) {
        FeedPosition resume = lastEventId == null || lastEventId.isEmpty() ? null : FeedPosition.parse(lastEventId);
        // Until the first event is sent, an error can still have a status of its own.
        AtomicBoolean begun = new AtomicBoolean();
        Flux<ServerSentEvent<Object>> heartbeats = Flux.interval(HEARTBEAT)
                .onBackpressureDrop()
                .filter(tick -> begun.get())
                .map(tick -> ServerSentEvent.builder().comment("").build());
        return feed.follow(context, new SetName(set), resume)
                .map(ChangeFeedController::event)
                .doOnNext(event -> begun.set(true))
                .onErrorResume(error -> begun.get(), error -> Mono.just(problem(error)))
                .mergeWith(heartbeats)
                .takeUntil(event -> event.data() instanceof Problem)
                .takeUntilOther(shutdown.begun());
    }

    private static ServerSentEvent<Object> event(FeedEvent event) {
        if (event instanceof FeedEvent.Changed change) {
            VersionKey key = change.key();
            RecordJson record =
                    RecordJson.of(change.item(), key == null ? null : key.key(), key != null && key.deletion());
            return ServerSentEvent.<Object>builder(record)
                    .id(change.position().toString())
                    .event(change.added() ? "added" : "deleted")
                    .build();
        }
        return ServerSentEvent.<Object>builder(Map.of())
                .id(event.position().toString())
                .event("ready")
                .build();
    }

    private static ServerSentEvent<Object> problem(Throwable error) {
        return ServerSentEvent.<Object>builder(Problem.of(Refusal.of(error)))
                .event("problem")
                .build();
    }
}
