package dev.negentropy.peers;

import dev.negentropy.sets.SetName;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Pattern;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Mono;

/** Follows the change feeds of a peer's sets, or of ours, and asks for a run when one tells of a change. */
final class LiveSets {

    /** Three of a feed's heartbeats. */
    private static final Duration SILENCE = Duration.ofSeconds(45);

    private static final Pattern CHANGE = Pattern.compile("^event: ?(added|deleted)$", Pattern.MULTILINE);

    /** Enough of the last piece to find a line that it cut in two. */
    private static final int OVERLAP_CHARS = 16;

    private final Job job;
    private final Local local;
    private final Runnable requestRun;
    private final CompletableFuture<PeerFailure> lost = new CompletableFuture<>();
    private final List<AtomicLong> lastHeard = new ArrayList<>();
    private final Disposable.Composite feeds = Disposables.composite();

    LiveSets(Job job, Local local, Runnable requestRun) {
        this.job = job;
        this.local = local;
        this.requestRun = requestRun;
    }

    /** Ends only by failing. Once every feed is open it says so, and a run that starts after that leaves no gap. */
    void follow(Wire wire, Runnable opened) {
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
                job.pause(lost, SILENCE.dividedBy(3));
                if (lastHeard.stream().anyMatch(time -> System.nanoTime() - time.get() > SILENCE.toNanos())) {
                    throw PeerFailure.passing("The peer's change feed has gone silent");
                }
            }
            throw lost.join();
        } finally {
            feeds.dispose();
        }
    }

    private void followTheirs(Wire wire, SetName set) {
        AtomicLong heard = new AtomicLong(System.nanoTime());
        CompletableFuture<Object> ready = new CompletableFuture<>();
        StringBuilder text = new StringBuilder();
        CompletableFuture<?> stream = wire.stream(
                "/v1/sets/" + set.text() + "/changes",
                piece -> piece.ifPresent(bytes -> {
                    heard.set(System.nanoTime());
                    ready.complete(true);
                    if (CHANGE.matcher(text.append(new String(bytes, StandardCharsets.ISO_8859_1)))
                            .find()) {
                        requestRun.run();
                    }
                    text.delete(0, Math.max(0, text.length() - OVERLAP_CHARS));
                }));
        lastHeard.add(heard);
        feeds.add(() -> stream.cancel(true));
        feeds.add(Mono.fromFuture(stream)
                .then()
                .doOnError(ready::completeExceptionally)
                .onErrorComplete()
                .subscribe(
                        null,
                        null,
                        () -> lost.complete(
                                PeerFailure.passing("The peer's change feed of " + set.text() + " has ended"))));
        job.await(ready, () -> "opening a change feed");
    }

    private void followOurs(SetName set) {
        CompletableFuture<Optional<Throwable>> ready = new CompletableFuture<>();
        feeds.add(local.feed()
                .follow(SetSync.contextFor(job.peer(), set), set, null)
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
