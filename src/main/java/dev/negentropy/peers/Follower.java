package dev.negentropy.peers;

import dev.negentropy.database.Outages;
import dev.negentropy.peers.events.LiveRelay;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.runs.TimedSpan;
import dev.negentropy.peers.sets.LiveSets;
import dev.negentropy.peers.transport.PeerHttpClient;
import io.github.resilience4j.core.IntervalFunction;
import java.net.http.HttpClient;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.slf4j.event.Level;
import reactor.core.publisher.Mono;

/** Keeps a peer's live link open, and asks for a run each time that it has had to open it. */
final class Follower implements Runnable {

    /** A link that lasted this long was sound, so the next one is tried at once. */
    private static final Duration SOUND = Duration.ofSeconds(10);

    private final Workshop workshop;
    private final RunContext job;
    private final PeerHttpClient wire;
    private final PeerMeters meters;
    private final Runnable requestRun;
    private int failures;

    Follower(Workshop workshop, RunContext job, HttpClient http, PeerMeters meters, Runnable requestRun) {
        this.workshop = workshop;
        this.job = job;
        this.wire = new PeerHttpClient(job, http);
        this.meters = meters;
        this.requestRun = requestRun;
    }

    @Override
    public void run() {
        IntervalFunction backoff =
                IntervalFunction.ofExponentialRandomBackoff(workshop.settings.backoff(), 2, workshop.settings.rest());
        try {
            while (true) {
                TimedSpan link = new TimedSpan("live", job.peer());
                PeerFailure failure = followUntilLost();
                job.checkNotStopped();
                link.end(Level.INFO, failure.reason());
                save(workshop.statuses.lostLink(job.peer().id(), failure.reason()));
                failures = link.elapsed().compareTo(SOUND) > 0 ? 1 : failures + 1;
                job.pause(new CompletableFuture<>(), Duration.ofMillis(backoff.apply(failures)));
            }
        } catch (PeerFailure stopped) {
            save(workshop.statuses.following(job.peer().id(), false));
        }
    }

    private PeerFailure followUntilLost() {
        Runnable opened = () -> {
            if (failures > 0) {
                meters.reconnected();
            }
            save(workshop.statuses.following(job.peer().id(), true));
            requestRun.run();
        };
        try {
            if (job.peer().isRelay()) {
                new LiveRelay(job, workshop.local, requestRun).follow(wire, opened);
            } else {
                new LiveSets(job, workshop.local, requestRun).follow(wire, opened);
            }
            throw new IllegalStateException("A live link ends only by failing");
        } catch (RuntimeException e) {
            return PeerFailure.of(e);
        }
    }

    /** The link must outlast an outage of the database. */
    private static void save(Mono<Void> status) {
        status.onErrorComplete(Outages::caused).block();
    }
}
