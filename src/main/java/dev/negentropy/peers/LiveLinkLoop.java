package dev.negentropy.peers;

import dev.negentropy.database.Outages;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.runs.StatusTable;
import dev.negentropy.peers.runs.SyncSettings;
import dev.negentropy.peers.runs.TimedSpan;
import io.github.resilience4j.core.IntervalFunction;
import java.time.Duration;
import org.slf4j.event.Level;
import reactor.core.publisher.Mono;

/** Keeps a peer's live link open, and asks for a run after each connection. */
final class LiveLinkLoop implements Runnable {

    /** A link that lasted this long resets the backoff. */
    private static final Duration STABLE_AFTER = Duration.ofSeconds(10);

    private final SyncSettings settings;
    private final StatusTable statuses;
    private final Synchronizer synchronizer;
    private final RunContext run;
    private final PeerMeters meters;
    private final Runnable requestRun;
    private int failures;

    LiveLinkLoop(
            SyncSettings settings,
            StatusTable statuses,
            Synchronizer synchronizer,
            RunContext run,
            PeerMeters meters,
            Runnable requestRun) {
        this.settings = settings;
        this.statuses = statuses;
        this.synchronizer = synchronizer;
        this.run = run;
        this.meters = meters;
        this.requestRun = requestRun;
    }

    @Override
    public void run() {
        IntervalFunction backoff = IntervalFunction.ofExponentialRandomBackoff(settings.backoff(), 2, settings.rest());
        try {
            while (true) {
                TimedSpan link = new TimedSpan("live", run.peer());
                PeerFailure failure = followUntilLost();
                run.cancellation().check();
                link.end(Level.INFO, failure.reason());
                save(statuses.recordLostLink(run.peer().id(), failure.reason()));
                failures = link.elapsed().compareTo(STABLE_AFTER) > 0 ? 1 : failures + 1;
                run.cancellation().sleep(Duration.ofMillis(backoff.apply(failures)));
            }
        } catch (PeerFailure cancelled) {
            save(statuses.setFollowing(run.peer().id(), false));
        }
    }

    private PeerFailure followUntilLost() {
        Runnable opened = () -> {
            if (failures > 0) {
                meters.reconnected();
            }
            save(statuses.setFollowing(run.peer().id(), true));
            requestRun.run();
        };
        try {
            synchronizer.follow(run, opened, requestRun);
            throw new IllegalStateException("A live link ends only by failing");
        } catch (RuntimeException e) {
            return PeerFailure.of(e);
        }
    }

    /** Ignores a database outage, which must not end the link. */
    private static void save(Mono<Void> status) {
        status.onErrorComplete(Outages::caused).block();
    }
}
