package dev.negentropy.web.sets;

import dev.negentropy.access.RequestContext;
import dev.negentropy.access.limits.OpenStreams;
import dev.negentropy.records.io.RecordJson;
import dev.negentropy.sets.ChangeFeed;
import dev.negentropy.sets.FeedEvent;
import dev.negentropy.sets.FeedPosition;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.sets.store.VersionKey;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.responses.ApiResponse;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.http.MediaType;
import org.springframework.http.codec.ServerSentEvent;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Flux;

@RestController
@Tag(name = "Records")
class ChangeFeedController {

    private final ChangeFeed feed;
    private final EventStreams streams;
    private final OpenStreams open;

    ChangeFeedController(ChangeFeed feed, EventStreams streams, OpenStreams open) {
        this.open = open;
        this.feed = feed;
        this.streams = streams;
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
        return streams.serve(
                open.feed(feed.follow(context, new SetName(set), resume)).map(ChangeFeedController::event));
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
}
