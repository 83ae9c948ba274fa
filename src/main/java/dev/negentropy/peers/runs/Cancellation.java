package dev.negentropy.peers.runs;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Ends a run or a live link at its next wait. Any thread may cancel, and the first reason is kept. */
public final class Cancellation {

    private final CompletableFuture<PeerFailure> reason = new CompletableFuture<>();

    Cancellation() {}

    public void cancel(PeerFailure why) {
        reason.complete(why);
    }

    public boolean isCancelled() {
        return reason.isDone();
    }

    /** Completes on cancellation. */
    public CompletableFuture<?> future() {
        return reason;
    }

    /** Throws the reason, if cancelled. */
    public void check() {
        if (reason.isDone()) {
            throw reason.join();
        }
    }

    /** Waits for a time, or throws as soon as it is cancelled. */
    public void sleep(Duration time) {
        awaitAtMost(new CompletableFuture<>(), time);
    }

    /** Waits until the event completes or the time is up, or throws as soon as it is cancelled. */
    public void awaitAtMost(CompletableFuture<?> event, Duration time) {
        CompletableFuture.anyOf(event, reason)
                .completeOnTimeout(time, time.toMillis(), TimeUnit.MILLISECONDS)
                .join();
        check();
    }

    Optional<PeerFailure> reason() {
        return reason.isDone() ? Optional.of(reason.join()) : Optional.empty();
    }
}
