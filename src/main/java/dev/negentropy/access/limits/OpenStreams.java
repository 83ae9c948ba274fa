package dev.negentropy.access.limits;

import dev.negentropy.database.AsyncSemaphore;
import dev.negentropy.database.Tenant;
import org.springframework.stereotype.Component;
import org.springframework.util.unit.DataSize;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;

/** Gives each tenant a share of the responses that stay open: exports and feeds. */
@Component
public class OpenStreams {

    /** An export to a slow reader holds a few pages, about half of this. */
    private static final long HEAP_PER_EXPORT = DataSize.ofMegabytes(8).toBytes();

    private final AsyncSemaphore exports =
            AsyncSemaphore.withShares(Runtime.getRuntime().maxMemory() / HEAP_PER_EXPORT);
    private final AsyncSemaphore feeds;
    private final Limit feedLimit;

    OpenStreams(Limits limits) {
        this.feedLimit = limits.feedLimit();
        this.feeds = AsyncSemaphore.withShares(feedLimit.most());
    }

    /** An export past the share waits for another to end. */
    public <T> Flux<T> export(Flux<T> pages) {
        return exports.stream(pages);
    }

    /** A feed past the share is refused, since the others may never end. */
    public <T> Flux<T> feed(Flux<T> events) {
        return Flux.deferContextual(context -> Flux.using(
                () -> feeds.tryAcquire(Tenant.of(context), 1).orElseThrow(() -> feedLimit.shareExceeded("open feeds")),
                permit -> events,
                Disposable::dispose));
    }
}
