package dev.negentropy.peers.sets;

import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.RunContext;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Flux;

/** The change feeds of one live link. When any of them ends, the link is lost. */
final class LiveFeeds implements AutoCloseable {

    private final RunContext run;
    private final CompletableFuture<PeerFailure> lost = new CompletableFuture<>();
    private final Disposable.Composite feeds = Disposables.composite();

    /** Opens a peer's feed, and returns once it is ready. */
    interface Opener<F> {
        F open() throws IOException;
    }

    /** Waits for a feed's next event, and handles it. */
    interface Reader<F> {
        void readNext(F feed) throws IOException;
    }

    LiveFeeds(RunContext run) {
        this.run = run;
    }

    /** Opens one of the peer's feeds, and reads it on a thread of its own. */
    <F extends Closeable> void followRemote(String subject, Opener<F> opener, Reader<F> reader) {
        F feed;
        try {
            feed = opener.open();
        } catch (IOException e) {
            throw run.failure(e);
        }
        Thread thread = new Thread(() -> read(subject, feed, reader), "peer-feed-" + subject);
        thread.setDaemon(true);
        thread.start();
        feeds.add(thread::interrupt);
    }

    /** Subscribes to one of our own feeds, and waits for its first event, which only says that it is ready. */
    <E> void followLocal(Flux<E> feed, Consumer<E> handler) {
        CompletableFuture<Optional<Throwable>> ready = new CompletableFuture<>();
        feeds.add(feed.subscribe(
                event -> {
                    if (!ready.complete(Optional.empty())) {
                        handler.accept(event);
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

    /** Waits until a feed ends, and returns why. */
    PeerFailure awaitFailure() {
        while (!lost.isDone()) {
            run.cancellation().awaitAtMost(lost, Duration.ofHours(1));
        }
        return lost.join();
    }

    @Override
    public void close() {
        feeds.dispose();
    }

    private <F extends Closeable> void read(String subject, F feed, Reader<F> reader) {
        try (feed) {
            while (true) {
                reader.readNext(feed);
            }
        } catch (IOException | RuntimeException e) {
            lost.complete(PeerFailure.transientFailure("The peer's change feed of " + subject + " has ended: "
                    + PeerFailure.sanitize(String.valueOf(e.getMessage()))));
        }
    }
}
