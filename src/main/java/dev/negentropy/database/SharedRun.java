package dev.negentropy.database;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

/**
 * Coalesces many callers' requests for the same work. Each gets the result of a run that started after its request, and
 * only one run is active at a time.
 */
public final class SharedRun<T> {

    private final Mono<T> work;
    private final AsyncSemaphore mutex = new AsyncSemaphore(1);
    private @Nullable Mono<T> next;

    public SharedRun(Mono<T> work) {
        this.work = work;
    }

    /** The run is independent of its callers: it is outside their transactions, and continues if they cancel. */
    public Mono<T> run() {
        return Mono.defer(this::next).contextWrite(callers -> Context.empty());
    }

    private synchronized Mono<T> next() {
        if (next == null) {
            next = mutex.run(Mono.defer(this::begin)).cache();
        }
        return next;
    }

    private synchronized Mono<T> begin() {
        next = null;
        return work;
    }
}
