package dev.negentropy.bench.relay;

import dev.negentropy.bench.support.Copy;
import dev.negentropy.bench.support.Found;
import dev.negentropy.bench.support.Timing;
import dev.negentropy.index.VectorStorage;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Negentropy;
import dev.negentropy.protocol.Storage;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What is asked of each relay. Each workload returns its time, once it has checked what the relay answered. */
final class Workloads {
    private static final int CONNECTIONS = 4;
    private static final int REQ_LIMIT = 500;
    private static final int SHORT_REQ_LIMIT = 10;
    private static final Duration POLL_INTERVAL = Duration.ofMillis(200);
    private static final Duration LONGEST_CATCH_UP = Duration.ofMinutes(10);

    private Workloads() {}

    /** Publishes whichever of the events the relay lacks. */
    static void fill(URI relay, List<Corpus.Entry> events) {
        Found found = compare(relay, events);
        if (!found.need().isEmpty()) {
            throw new IllegalStateException(relay + " holds " + found.need().size()
                    + " events that it should not yet. Start it on an empty store");
        }
        RelayClient.publish(
                relay,
                events.stream()
                        .filter(event -> found.have().contains(event.item().id()))
                        .toList(),
                CONNECTIONS);
    }

    /** Publishes events to a relay that holds exactly those before them. */
    static Duration ingest(URI relay, List<Corpus.Entry> before, List<Corpus.Entry> events) {
        fill(relay, before);
        Duration time = RelayClient.publish(relay, events, CONNECTIONS);
        Found found =
                compare(relay, Stream.concat(before.stream(), events.stream()).toList());
        if (!found.have().isEmpty() || !found.need().isEmpty()) {
            throw new AssertionError(relay + " does not hold exactly the events that it accepted");
        }
        return time;
    }

    /** Runs a command that makes the relay pull, and waits until the relay's fingerprints are those of all the events. */
    static Duration catchUp(URI relay, String command, Copy all) {
        byte[] fingerprints = new Negentropy(all.items()).initiate();
        long start = System.nanoTime();
        try (RelayClient client = new RelayClient(relay)) {
            int status = new ProcessBuilder("sh", "-c", command)
                    .redirectErrorStream(true)
                    .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                    .start()
                    .onExit()
                    .join()
                    .exitValue();
            if (status != 0) {
                throw new IllegalStateException(
                        "The command to pull into " + relay + " ended with the status " + status);
            }
            // A reply of the version byte alone says that no range differs.
            while (client.sync("{}", server -> server.apply(fingerprints)).length > 1) {
                if (System.nanoTime() - start > LONGEST_CATCH_UP.toNanos()) {
                    throw new AssertionError(relay + " has not caught up");
                }
                Timing.pause(POLL_INTERVAL);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return Duration.ofNanos(System.nanoTime() - start);
    }

    static Duration syncOnce(URI relay, String filter, Copy copy) {
        try (RelayClient client = new RelayClient(relay)) {
            return client.sync(filter, copy::reconcile);
        }
    }

    static Duration sync(URI relay, String filter, Copy copy) {
        try (RelayClient client = new RelayClient(relay)) {
            return Timing.median(() -> client.sync(filter, copy::reconcile));
        }
    }

    /** Asks for the newest events of one author after another. */
    static Duration query(URI relay, List<Corpus.Entry> events) {
        Map<Id, List<Item>> byAuthor = events.stream()
                .collect(Collectors.groupingBy(
                        Corpus.Entry::author, Collectors.mapping(Corpus.Entry::item, Collectors.toList())));
        AtomicInteger turn = new AtomicInteger();
        try (RelayClient client = new RelayClient(relay)) {
            IntFunction<Duration> newest = limit -> {
                Id author = Corpus.key(turn.getAndIncrement() % Corpus.AUTHORS);
                RelayClient.Answer answer = client.query("{\"authors\":[\"" + author + "\"],\"limit\":" + limit + "}");
                if (!answer.ids().equals(Corpus.newest(byAuthor.getOrDefault(author, List.of()), limit))) {
                    throw new AssertionError(relay + " did not send the newest events of " + author);
                }
                return answer.waited();
            };
            // Code that runs once for a request is only warm after thousands, which long answers leave no time for.
            Timing.warmUp(() -> newest.apply(SHORT_REQ_LIMIT));
            return Timing.median(() -> newest.apply(REQ_LIMIT));
        }
    }

    private static Found compare(URI relay, List<Corpus.Entry> events) {
        Storage items = VectorStorage.of(Corpus.items(events, event -> true));
        try (RelayClient client = new RelayClient(relay)) {
            return client.sync("{}", server -> Found.between(items, server));
        }
    }
}
