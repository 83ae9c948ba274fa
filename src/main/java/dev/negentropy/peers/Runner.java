package dev.negentropy.peers;

import dev.negentropy.peers.events.EventSync;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.runs.RunOutcome;
import dev.negentropy.peers.runs.SyncSettings;
import dev.negentropy.peers.runs.TimedSpan;
import dev.negentropy.peers.sets.SetSync;
import dev.negentropy.peers.transport.PeerHttpClient;
import io.github.resilience4j.core.IntervalFunction;
import io.github.resilience4j.retry.Retry;
import io.github.resilience4j.retry.RetryConfig;
import java.net.http.HttpClient;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.slf4j.event.Level;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;

/** Carries out one run, trying again after a passing failure, and says what it came to. */
final class Runner {

    private final Workshop workshop;
    private final RunContext job;
    private final PeerHttpClient wire;

    Runner(Workshop workshop, RunContext job, HttpClient http) {
        this.workshop = workshop;
        this.job = job;
        this.wire = new PeerHttpClient(job, http);
    }

    RunOutcome run() {
        SyncSettings settings = workshop.settings;
        IntervalFunction backoff = IntervalFunction.ofExponentialRandomBackoff(settings.backoff(), 2);
        // The job waits out the backoff itself, so that an abort does not have to.
        Retry retry = Retry.of(
                job.peer().id(),
                RetryConfig.custom()
                        .maxAttempts(settings.attempts())
                        .waitDuration(Duration.ZERO)
                        .retryOnException(error ->
                                error instanceof PeerFailure failure && failure.kind() == PeerFailure.Kind.PASSING)
                        .build());
        AtomicInteger attempts = new AtomicInteger();
        Disposable limit = Mono.delay(settings.runLimit())
                .subscribe(elapsed -> job.stop(PeerFailure.lasting(
                        "The run took over " + settings.runLimit().toSeconds() + " s (negentropy.sync.run-limit)")));
        try {
            retry.executeRunnable(() -> {
                if (attempts.getAndIncrement() > 0) {
                    job.pause(new CompletableFuture<>(), Duration.ofMillis(backoff.apply(attempts.get() - 1)));
                }
                attempt(attempts.get());
            });
            return RunOutcome.succeeded(job.gaps(), job.notes(), job.counts());
        } catch (PeerFailure failure) {
            return new RunOutcome(
                    failure.kind() == PeerFailure.Kind.STOPPED ? RunOutcome.Type.ABORTED : RunOutcome.Type.FAILED,
                    false,
                    failure.reason(),
                    job.counts());
        } finally {
            limit.dispose();
        }
    }

    private void attempt(int number) {
        TimedSpan span = new TimedSpan("peer", job.peer());
        job.forgetMissing();
        try {
            if (job.peer().isRelay()) {
                EventSync.run(job, workshop.local, wire);
            } else {
                new SetSync(job, workshop.local, wire).run();
            }
        } catch (RuntimeException e) {
            throw PeerFailure.of(e);
        } finally {
            span.end(Level.DEBUG, "attempt=" + number);
        }
        // What the peer deleted just after listing it will not be listed again, so this may pass.
        if (job.counts().missing() > 0) {
            throw PeerFailure.passing("The peer listed " + job.counts().missing() + " that it then did not send");
        }
    }
}
