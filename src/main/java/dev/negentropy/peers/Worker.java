package dev.negentropy.peers;

import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.Run;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.runs.RunCounts;
import dev.negentropy.peers.runs.RunOutcome;
import dev.negentropy.peers.runs.TimedSpan;
import dev.negentropy.peers.transport.PeerHttpClient;
import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import io.github.resilience4j.circuitbreaker.CircuitBreakerConfig;
import java.net.http.HttpClient;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.event.Level;
import reactor.core.publisher.Mono;
import tools.jackson.databind.json.JsonMapper;

/** The one thread that runs a peer's runs, one after another: on its schedule, when asked, and when its live link asks. */
final class Worker {

    private static final double JITTER = 0.1;
    private static final int FAILURES_BEFORE_REST = 5;

    /** A busy set's feed asks for runs faster than is any use. */
    private static final Duration BETWEEN_LIVE_RUNS = Duration.ofMillis(500);

    private static final Duration AFTER_OUTAGE = Duration.ofSeconds(1);

    private final Peer peer;
    private final boolean enabled;
    private final Workshop workshop;
    private final PeerMeters meters;
    private final HttpClient http;
    private final CircuitBreaker breaker;

    /** Stands for the worker's own waiting, and for its live link. */
    private final RunContext life;

    private final List<Thread> threads = new ArrayList<>();
    private final Semaphore wakeUps = new Semaphore(0);
    private final AtomicBoolean liveRunWanted = new AtomicBoolean();
    private volatile @Nullable Current current;

    record Current(Run run, RunContext job) {}

    Worker(Peer peer, boolean enabled, Workshop workshop, PeerMeters meters) {
        this.peer = peer;
        this.enabled = enabled;
        this.workshop = workshop;
        this.meters = meters;
        this.http = PeerHttpClient.clientFor(peer);
        this.life = workshop.newJob(peer, meters);
        this.breaker = CircuitBreaker.of(
                peer.id(),
                CircuitBreakerConfig.custom()
                        .slidingWindowSize(FAILURES_BEFORE_REST)
                        .minimumNumberOfCalls(FAILURES_BEFORE_REST)
                        .failureRateThreshold(100)
                        .slowCallDurationThreshold(workshop.settings.runLimit())
                        .permittedNumberOfCallsInHalfOpenState(1)
                        .waitDurationInOpenState(workshop.settings.rest())
                        .build());
        threads.add(new Thread(this::work, "peer-" + peer.id()));
        if (enabled && peer.live()) {
            threads.add(new Thread(
                    new Follower(workshop, life, http, meters, this::requestLiveRun), "peer-" + peer.id() + "-live"));
        }
    }

    void start() {
        for (Thread thread : threads) {
            thread.setDaemon(true);
            thread.start();
        }
    }

    boolean serves(Peer definition, boolean isEnabled) {
        return peer.equals(definition) && enabled == isEnabled;
    }

    Optional<Current> current() {
        return Optional.ofNullable(current);
    }

    /** Says that a run may be waiting. */
    void wake() {
        wakeUps.release();
    }

    void stop(String reason) {
        life.stop(PeerFailure.stopped(reason));
        current().ifPresent(running -> running.job().stop(PeerFailure.stopped(reason)));
        wake();
    }

    boolean hasEnded() {
        return threads.stream().noneMatch(Thread::isAlive);
    }

    private void requestLiveRun() {
        if (liveRunWanted.compareAndSet(false, true)) {
            wake();
        }
    }

    private void work() {
        // Peers that start together should not all be called at once.
        long due = System.nanoTime()
                + ThreadLocalRandom.current().nextLong(Duration.ofSeconds(1).toNanos());
        boolean tidy = false;
        while (!life.isStopped()) {
            try {
                if (!tidy) {
                    workshop.runs
                            .settleAbandoned(peer.id(), workshop.owner)
                            .then(workshop.local.declined().forgetRefusals(peer.id()))
                            .block();
                    tidy = true;
                }
                if (wakeUps.tryAcquire(enabled ? due - System.nanoTime() : Long.MAX_VALUE, TimeUnit.NANOSECONDS)) {
                    wakeUps.drainPermits();
                }
                life.checkNotStopped();
                boolean isDue = enabled && System.nanoTime() - due >= 0;
                if (runNext(isDue) || isDue) {
                    due = System.nanoTime()
                            + (long) (peer.interval().toNanos()
                                    * ThreadLocalRandom.current().nextDouble(1 - JITTER, 1 + JITTER));
                }
            } catch (InterruptedException e) {
                return;
            } catch (RuntimeException e) {
                // The last run may not have been settled, and what it was to bring is still wanted.
                tidy = false;
                due = System.nanoTime();
                new TimedSpan("worker", peer)
                        .end(
                                life.isStopped() ? Level.DEBUG : Level.WARN,
                                PeerFailure.of(e).reason());
                rest(AFTER_OUTAGE);
            }
        }
    }

    /** Tells whether there was a run. While the breaker is open there is one only if an admin asks. */
    private boolean runNext(boolean isDue) {
        boolean live = liveRunWanted.getAndSet(false);
        if ((isDue || live) && breaker.tryAcquirePermission()) {
            breaker.releasePermission();
            workshop.runs
                    .request(peer.id(), isDue ? Run.Trigger.SCHEDULE : Run.Trigger.LIVE)
                    .block();
        }
        Run run = workshop.runs.claim(peer.id(), workshop.owner).block();
        if (run == null) {
            return false;
        }
        carryOut(run);
        if (run.trigger() == Run.Trigger.LIVE) {
            rest(BETWEEN_LIVE_RUNS);
        }
        return true;
    }

    private void carryOut(Run run) {
        TimedSpan span = new TimedSpan("sync", peer);
        RunContext job = workshop.newJob(peer, meters);
        current = new Current(run, job);
        if (life.isStopped()) {
            job.stop(PeerFailure.stopped("Its worker was stopped"));
        }
        RunOutcome outcome = new Runner(workshop, job, http).run();
        current = null;
        Mono<Void> status = Mono.empty();
        if (outcome.type() == RunOutcome.Type.SUCCEEDED) {
            // An incomplete run still moves all else, so it earns the peer no rest.
            breaker.reset();
            status = outcome.incomplete()
                    ? workshop.statuses.incomplete(peer.id(), String.valueOf(outcome.reason()))
                    : workshop.statuses.succeeded(peer.id());
        } else if (outcome.type() == RunOutcome.Type.FAILED) {
            breaker.onError(0, TimeUnit.SECONDS, PeerFailure.lasting(String.valueOf(outcome.reason())));
            status = workshop.statuses.failed(peer.id(), String.valueOf(outcome.reason()));
        }
        meters.ran(outcome.type(), span.elapsed());
        span.end(levelOf(outcome), "run=" + run.id() + " " + JsonMapper.shared().writeValueAsString(outcome));
        status.then(workshop.runs.settle(run, outcome)).block();
    }

    private void rest(Duration time) {
        try {
            life.pause(new CompletableFuture<>(), time);
        } catch (PeerFailure stopped) {
            wake();
        }
    }

    private static Level levelOf(RunOutcome outcome) {
        RunCounts counts = outcome.counts();
        boolean quiet = outcome.type() == RunOutcome.Type.SUCCEEDED
                && counts.received() + counts.sent() + counts.deleted() == 0;
        return outcome.type() == RunOutcome.Type.FAILED || outcome.incomplete()
                ? Level.WARN
                : quiet ? Level.DEBUG : Level.INFO;
    }
}
