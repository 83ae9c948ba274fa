package dev.negentropy.database;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

/** Runs one piece of work for many callers. Each is served by a run that starts after it asked, and only one runs at a time. */
public final class SharedRun<T> {

    private final Mono<T> work;
    private final AsyncSemaphore turns = new AsyncSemaphore(1);
    private @Nullable Mono<T> next;

    public SharedRun(Mono<T> work) {
        this.work = work;
    }

    /** The run belongs to no caller: it is outside their transactions, and goes on if they cancel. */
    public Mono<T> run() {
        return Mono.defer(this::next).contextWrite(callers -> Context.empty());
    }

    private synchronized Mono<T> next() {
        if (next == null) {
            next = turns.pass(Mono.defer(this::begin)).cache();
        }
        return next;
    }

    private synchronized Mono<T> begin() {
        next = null;
        return work;
    }
}
