package dev.negentropy.peers;

import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.runs.RunOutcome;
import dev.negentropy.peers.runs.SyncSettings;
import dev.negentropy.peers.runs.TimedSpan;
import io.github.resilience4j.core.IntervalFunction;
import io.github.resilience4j.retry.Retry;
import io.github.resilience4j.retry.RetryConfig;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.slf4j.event.Level;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;

/** Executes one run, retries it after a transient failure, and returns its outcome. */
final class RunExecutor {

    private final SyncSettings settings;
    private final Synchronizer synchronizer;
    private final RunContext run;

    RunExecutor(SyncSettings settings, Synchronizer synchronizer, RunContext run) {
        this.settings = settings;
        this.synchronizer = synchronizer;
        this.run = run;
    }

    RunOutcome execute() {
        IntervalFunction backoff = IntervalFunction.ofExponentialRandomBackoff(settings.backoff(), 2);
        // Retry's own wait cannot be cancelled, so the backoff is done below.
        Retry retry = Retry.of(
                run.peer().id(),
                RetryConfig.custom()
                        .maxAttempts(settings.attempts())
                        .waitDuration(Duration.ZERO)
                        .retryOnException(error ->
                                error instanceof PeerFailure failure && failure.kind() == PeerFailure.Kind.TRANSIENT)
                        .build());
        AtomicInteger attempts = new AtomicInteger();
        Disposable limit = Mono.delay(settings.runLimit())
                .subscribe(elapsed -> run.cancellation()
                        .cancel(PeerFailure.permanent("The run took over "
                                + settings.runLimit().toSeconds() + " s (negentropy.sync.run-limit)")));
        try {
            retry.executeRunnable(() -> {
                if (attempts.getAndIncrement() > 0) {
                    run.cancellation().sleep(Duration.ofMillis(backoff.apply(attempts.get() - 1)));
                }
                attempt(attempts.get());
            });
            return run.report().succeeded();
        } catch (PeerFailure failure) {
            return run.report().failed(failure);
        } finally {
            limit.dispose();
        }
    }

    private void attempt(int number) {
        TimedSpan span = new TimedSpan("peer", run.peer());
        run.report().clearOmissions();
        try {
            synchronizer.sync(run);
        } catch (RuntimeException e) {
            throw PeerFailure.of(e);
        } finally {
            span.end(Level.DEBUG, "attempt=" + number);
        }
        // Transient: what the peer deleted just after listing it will not be listed again.
        if (run.report().counts().missing() > 0) {
            throw PeerFailure.transientFailure(
                    "The peer listed " + run.report().counts().missing() + " that it then did not send");
        }
    }
}
