package dev.negentropy.peers.sets;

import dev.negentropy.client.ChangeFeed;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.transport.PeerHttpClient;
import dev.negentropy.sets.store.SetName;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import reactor.core.Disposable;
import reactor.core.Disposables;

/** Follows the change feeds of a peer's sets, or of ours, and asks for a run when one reports a change. */
final class LiveSets {

    private final RunContext run;
    private final dev.negentropy.sets.ChangeFeed localFeed;
    private final Runnable requestRun;
    private final CompletableFuture<PeerFailure> lost = new CompletableFuture<>();

    private final Disposable.Composite feeds = Disposables.composite();

    LiveSets(RunContext run, dev.negentropy.sets.ChangeFeed localFeed, Runnable requestRun) {
        this.run = run;
        this.localFeed = localFeed;
        this.requestRun = requestRun;
    }

    void follow(PeerHttpClient client, Runnable opened) {
        try {
            for (SetName set : run.peer().sets()) {
                if (run.peer().direction().pulls()) {
                    followTheirs(client, set);
                }
                if (run.peer().direction().pushes()) {
                    followOurs(set);
                }
            }
            opened.run();
            while (!lost.isDone()) {
                run.cancellation().awaitAtMost(lost, Duration.ofHours(1));
            }
            throw lost.join();
        } finally {
            feeds.dispose();
        }
    }

    private void followTheirs(PeerHttpClient client, SetName set) {
        ChangeFeed feed;
        try {
            feed = client.set(set).follow(null);
        } catch (IOException e) {
            throw run.failure(e);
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
            lost.complete(PeerFailure.transientFailure("The peer's change feed of " + set.text() + " has ended: "
                    + PeerFailure.sanitize(String.valueOf(e.getMessage()))));
        }
    }

    private void followOurs(SetName set) {
        CompletableFuture<Optional<Throwable>> ready = new CompletableFuture<>();
        feeds.add(localFeed
                .follow(run.peer().contextFor(set), set, null)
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
        run.await(ready, () -> "our own change feed").ifPresent(error -> {
            throw PeerFailure.of(error);
        });
    }
}
