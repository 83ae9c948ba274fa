package dev.negentropy.database;

import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** A fair, non-blocking semaphore. Work waits for its permits in order, holding neither a thread nor a connection. */
public final class AsyncSemaphore {

    private final long capacity;
    private final Set<Waiter> waiting = new LinkedHashSet<>();
    private long used;
    private boolean draining;

    public AsyncSemaphore(long capacity) {
        this.capacity = capacity;
    }

    public <T> Mono<T> run(Mono<T> work) {
        return run(1, work);
    }

    /** Runs work while holding some permits. Work that asks for more than the capacity runs alone. */
    public <T> Mono<T> run(long permits, Mono<T> work) {
        return Mono.using(
                () -> enqueue(Math.min(permits, capacity)),
                waiter -> waiter.acquired.asMono().then(work),
                this::release);
    }

    /** Completes once all the work that is waiting now has started. */
    public synchronized Mono<Void> awaitQueued() {
        return waiting.isEmpty() ? Mono.empty() : run(0, Mono.empty());
    }

    private Waiter enqueue(long permits) {
        Waiter waiter = new Waiter(permits);
        synchronized (this) {
            waiting.add(waiter);
        }
        drain();
        return waiter;
    }

    private void release(Waiter waiter) {
        synchronized (this) {
            if (!waiting.remove(waiter)) {
                used -= waiter.permits;
            }
        }
        drain();
    }

    /**
     * Only one thread at a time starts waiters, in a loop, so work that completes synchronously does not deepen the
     * stack.
     */
    private void drain() {
        for (Waiter next = nextToStart(false); next != null; next = nextToStart(true)) {
            next.acquired.emitEmpty(Sinks.EmitFailureHandler.FAIL_FAST);
        }
    }

    private synchronized @Nullable Waiter nextToStart(boolean isDrainingThread) {
        if (draining && !isDrainingThread) {
            return null;
        }
        Waiter first = waiting.isEmpty() ? null : waiting.iterator().next();
        draining = first != null && used + first.permits <= capacity;
        if (first == null || !draining) {
            return null;
        }
        waiting.remove(first);
        used += first.permits;
        return first;
    }

    private static final class Waiter {
        final Sinks.Empty<Void> acquired = Sinks.empty();
        final long permits;

        Waiter(long permits) {
            this.permits = permits;
        }
    }
}
