package dev.negentropy.session;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** A reference that pins one snapshot of an index. It may be closed at any time, even before the snapshot is ready. */
final class Lease implements AutoCloseable {

    private final Object cacheLock;

    // Both are dropped on closing, so that a lease that is still referred to keeps no index alive.
    private Sinks.@Nullable One<Index> result = Sinks.one();
    private @Nullable Snapshot snapshot;

    Lease(Object cacheLock) {
        this.cacheLock = cacheLock;
    }

    /** Emits the snapshot once it holds every write that was committed before the lease was taken. */
    Mono<Index> index() {
        synchronized (cacheLock) {
            return requireNonNull(result, "The lease is closed").asMono();
        }
    }

    /** Call this under the cache's lock, and run what it returns outside it. */
    Runnable grant(Snapshot granted) {
        Sinks.One<Index> waiting = result;
        if (waiting == null) {
            return () -> {};
        }
        granted.retain();
        snapshot = granted;
        return () -> waiting.emitValue(granted.versioned().index(), Sinks.EmitFailureHandler.FAIL_FAST);
    }

    /** Call this under the cache's lock, and run what it returns outside it. */
    Runnable refuse(Throwable error) {
        Sinks.One<Index> waiting = result;
        return waiting == null ? () -> {} : () -> waiting.emitError(error, Sinks.EmitFailureHandler.FAIL_FAST);
    }

    boolean isClosed() {
        synchronized (cacheLock) {
            return result == null;
        }
    }

    /** Call this under the cache's lock. */
    @Nullable
    Snapshot snapshot() {
        return snapshot;
    }

    @Override
    public void close() {
        synchronized (cacheLock) {
            if (snapshot != null) {
                snapshot.release();
            }
            snapshot = null;
            result = null;
        }
    }
}
