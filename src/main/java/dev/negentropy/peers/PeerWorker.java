package dev.negentropy.peers;

import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.Run;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.runs.RunCounts;
import dev.negentropy.peers.runs.RunOutcome;
import dev.negentropy.peers.runs.RunTable;
import dev.negentropy.peers.runs.StatusTable;
import dev.negentropy.peers.runs.SyncSettings;
import dev.negentropy.peers.runs.TimedSpan;
import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import io.github.resilience4j.circuitbreaker.CircuitBreakerConfig;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.event.Level;
import tools.jackson.databind.json.JsonMapper;

/** The one thread that executes a peer's runs, one after another: on its schedule, when asked, and when its live link asks. */
final class PeerWorker {

    private static final double JITTER = 0.1;
    private static final int FAILURES_TO_OPEN_BREAKER = 5;

    /** Limits the rate of runs that a busy set's feed asks for. */
    private static final Duration DELAY_AFTER_LIVE_RUN = Duration.ofMillis(500);

    private static final Duration DELAY_AFTER_ERROR = Duration.ofSeconds(1);

    private final Peer peer;
    private final boolean enabled;
    private final SyncSettings settings;
    private final RunTable runs;
    private final StatusTable statuses;
    private final Synchronizer synchronizer;
    private final PeerMeters meters;
    private final CircuitBreaker breaker;

    /** The context of the live link and of the worker's own waits. It is cancelled when the worker stops. */
    private final RunContext workerContext;

    private final List<Thread> threads = new ArrayList<>();
    private final Semaphore wakeUps = new Semaphore(0);
    private final AtomicBoolean liveRunWanted = new AtomicBoolean();
    private volatile @Nullable Current current;

    record Current(Run run, RunContext context) {}

    PeerWorker(
            Peer peer,
            boolean enabled,
            PeerMeters meters,
            SyncSettings settings,
            RunTable runs,
            StatusTable statuses,
            Synchronizer synchronizer) {
        this.peer = peer;
        this.enabled = enabled;
        this.settings = settings;
        this.runs = runs;
        this.statuses = statuses;
        this.synchronizer = synchronizer;
        this.meters = meters;
        this.workerContext = newContext();
        this.breaker = CircuitBreaker.of(
                peer.id(),
                CircuitBreakerConfig.custom()
                        .slidingWindowSize(FAILURES_TO_OPEN_BREAKER)
                        .minimumNumberOfCalls(FAILURES_TO_OPEN_BREAKER)
                        .failureRateThreshold(100)
                        .slowCallDurationThreshold(settings.runLimit())
                        .permittedNumberOfCallsInHalfOpenState(1)
                        .waitDurationInOpenState(settings.rest())
                        .build());
        threads.add(new Thread(this::work, "peer-" + peer.id()));
        if (enabled && peer.live()) {
            threads.add(new Thread(
                    new LiveLinkLoop(settings, statuses, synchronizer, workerContext, meters, this::requestLiveRun),
                    "peer-" + peer.id() + "-live"));
        }
    }

    void start() {
        for (Thread thread : threads) {
            thread.setDaemon(true);
            thread.start();
        }
    }

    boolean isFor(Peer definition, boolean isEnabled) {
        return peer.equals(definition) && enabled == isEnabled;
    }

    Optional<Current> current() {
        return Optional.ofNullable(current);
    }

    /** Makes the worker look for a pending run. */
    void wake() {
        wakeUps.release();
    }

    void stop(String reason) {
        workerContext.cancellation().cancel(PeerFailure.cancelled(reason));
        current().ifPresent(running -> running.context().cancellation().cancel(PeerFailure.cancelled(reason)));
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
        boolean recovered = false;
        while (!workerContext.cancellation().isCancelled()) {
            try {
                if (!recovered) {
                    runs.settleAbandoned(peer.id()).block();
                    synchronizer.reset();
                    recovered = true;
                }
                if (wakeUps.tryAcquire(enabled ? due - System.nanoTime() : Long.MAX_VALUE, TimeUnit.NANOSECONDS)) {
                    wakeUps.drainPermits();
                }
                workerContext.cancellation().check();
                boolean isDue = enabled && System.nanoTime() - due >= 0;
                if (runNext(isDue) || isDue) {
                    due = System.nanoTime()
                            + (long) (peer.interval().toNanos()
                                    * ThreadLocalRandom.current().nextDouble(1 - JITTER, 1 + JITTER));
                }
            } catch (InterruptedException e) {
                return;
            } catch (RuntimeException e) {
                // The last run may not have been settled, and its work is still to be done.
                recovered = false;
                due = System.nanoTime();
                new TimedSpan("worker", peer)
                        .end(
                                workerContext.cancellation().isCancelled() ? Level.DEBUG : Level.WARN,
                                PeerFailure.of(e).reason());
                sleep(DELAY_AFTER_ERROR);
            }
        }
    }

    /** Tells whether there was a full run, which postpones the scheduled one. While the breaker is open there is one only if an admin asks. */
    private boolean runNext(boolean isDue) {
        boolean live = liveRunWanted.getAndSet(false);
        if ((isDue || live) && breaker.tryAcquirePermission()) {
            breaker.releasePermission();
            runs.request(peer.id(), isDue ? Run.Trigger.SCHEDULE : Run.Trigger.LIVE)
                    .block();
        }
        Run run = runs.claim(peer.id()).block();
        if (run == null) {
            return false;
        }
        boolean full = isDue || run.trigger() != Run.Trigger.LIVE || !synchronizer.hasPartialRuns();
        if (full) {
            synchronizer.requireFullRun();
        }
        execute(run);
        if (run.trigger() == Run.Trigger.LIVE) {
            sleep(DELAY_AFTER_LIVE_RUN);
        }
        return full;
    }

    private void execute(Run run) {
        TimedSpan span = new TimedSpan("sync", peer);
        RunContext context = newContext();
        current = new Current(run, context);
        if (workerContext.cancellation().isCancelled()) {
            context.cancellation().cancel(PeerFailure.cancelled("Its worker was stopped"));
        }
        RunOutcome outcome = new RunExecutor(settings, synchronizer, context).execute();
        current = null;

        if (outcome.type() == RunOutcome.Type.SUCCEEDED) {
            // An incomplete run still transfers everything else, so it does not count towards opening the breaker.
            breaker.reset();
        } else if (outcome.type() == RunOutcome.Type.FAILED) {
            breaker.onError(0, TimeUnit.SECONDS, PeerFailure.permanent(String.valueOf(outcome.reason())));
        }
        meters.recordRun(outcome.type(), span.elapsed());
        span.end(levelOf(outcome), "run=" + run.id() + " " + JsonMapper.shared().writeValueAsString(outcome));
        statuses.recordOutcome(peer.id(), outcome)
                .then(runs.settle(run, outcome))
                .block();
    }

    private RunContext newContext() {
        return new RunContext(peer, settings.timeout(), meters::count);
    }

    private void sleep(Duration time) {
        try {
            workerContext.cancellation().sleep(time);
        } catch (PeerFailure cancelled) {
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
