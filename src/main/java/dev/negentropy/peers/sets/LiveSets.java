package dev.negentropy.peers.sets;

import dev.negentropy.client.ChangeFeed;
import dev.negentropy.peers.events.Local;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.transport.PeerHttpClient;
import dev.negentropy.sets.SetName;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import reactor.core.Disposable;
import reactor.core.Disposables;

/** Follows the change feeds of a peer's sets, or of ours, and asks for a run when one tells of a change. */
public final class LiveSets {

    private final RunContext job;
    private final Local local;
    private final Runnable requestRun;
    private final CompletableFuture<PeerFailure> lost = new CompletableFuture<>();

    private final Disposable.Composite feeds = Disposables.composite();

    public LiveSets(RunContext job, Local local, Runnable requestRun) {
        this.job = job;
        this.local = local;
        this.requestRun = requestRun;
    }

    /** Ends only by failing. Once every feed is open it says so, and a run that starts after that leaves no gap. */
    public void follow(PeerHttpClient wire, Runnable opened) {
        try {
            for (SetName set : job.peer().sets()) {
                if (job.peer().direction().pulls()) {
                    followTheirs(wire, set);
                }
                if (job.peer().direction().pushes()) {
                    followOurs(set);
                }
            }
            opened.run();
            while (!lost.isDone()) {
                job.pause(lost, Duration.ofHours(1));
            }
            throw lost.join();
        } finally {
            feeds.dispose();
        }
    }

    private void followTheirs(PeerHttpClient wire, SetName set) {
        ChangeFeed feed;
        try {
            feed = wire.set(set).follow(null);
        } catch (IOException e) {
            throw job.failure(e);
        }
        Thread reader = new Thread(() -> read(feed, set), "peer-feed-" + set.text());
        reader.setDaemon(true);
        reader.start();
        feeds.add(reader::interrupt);
    }

    private void read(ChangeFeed feed, SetName set) {
        try (feed) {
            while (true) {
                feed.next();
                requestRun.run();
            }
        } catch (IOException | RuntimeException e) {
            lost.complete(PeerFailure.passing("The peer's change feed of " + set.text() + " has ended: "
                    + PeerFailure.printable(String.valueOf(e.getMessage()))));
        }
    }

    private void followOurs(SetName set) {
        CompletableFuture<Optional<Throwable>> ready = new CompletableFuture<>();
        feeds.add(local.feed()
                .follow(job.peer().contextFor(set), set, null)
                .subscribe(
                        event -> {
                            if (!ready.complete(Optional.empty())) {
                                requestRun.run();
                            }
                        },
                        error -> {
                            ready.complete(Optional.of(error));
                            lost.complete(PeerFailure.of(error));
                        }));
        job.await(ready, () -> "our own change feed").ifPresent(error -> {
            throw PeerFailure.of(error);
        });
    }
}
