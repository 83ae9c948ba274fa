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
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Collectors;

/** What is asked of each relay. Each workload returns its time, once it has checked what the relay answered. */
final class Workloads {
    static final int CONNECTIONS = 4;
    static final String NOTES = "{\"kinds\":[1]}";

    private static final Duration PAUSE_BETWEEN_WRITES = Duration.ofMillis(5);
    private static final Duration PAUSE_BETWEEN_SYNCS = Duration.ofMillis(20);
    private static final Duration POLL_INTERVAL = Duration.ofMillis(200);
    private static final Duration LONGEST_CATCH_UP = Duration.ofMinutes(10);

    private Workloads() {}

    /** Publishes whichever of the events the relay lacks, and returns their number. */
    static int fill(URI relay, List<Corpus.Entry> events) {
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
        return found.have().size();
    }

    /** Runs a command that makes the relay pull, and waits until the relay's fingerprints are those of all the events. */
    static Duration catchUp(URI relay, String command, URI source, Copy all) {
        byte[] fingerprints = new Negentropy(all.items()).initiate();
        long start = System.nanoTime();
        try (RelayClient client = new RelayClient(relay)) {
            ProcessBuilder pull = new ProcessBuilder("sh", "-c", command);
            pull.environment().put("SOURCE", source.toString());
            int status = pull.redirectErrorStream(true)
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

    static Repeatable syncs(Relay relay, String filter, Copy copy) {
        return connected(relay, client -> client.sync(filter, copy::reconcile));
    }

    /**
     * Syncs the notes of the corpus's time, while another client publishes later events one by one.
     *
     * @param published how many of the {@linkplain Corpus#later later} events a relay may hold already
     */
    static Function<Relay, Repeatable> syncsDuringWrites(List<Corpus.Entry> events, int published) {
        Copy notes = new Copy(Corpus.items(events, event -> event.kind() == 1), 0);
        String filter = "{\"kinds\":[1],\"until\":" + Corpus.END + "}";
        AtomicInteger next = new AtomicInteger(published);
        return relay -> {
            Repeatable syncs = syncs(relay, filter, notes);
            AtomicBoolean closed = new AtomicBoolean();
            CompletableFuture<Void> writes = CompletableFuture.runAsync(() -> {
                try (RelayClient writer = new RelayClient(relay.url())) {
                    while (!closed.get()) {
                        writer.publish(Corpus.later(next.getAndIncrement(), 1));
                        Timing.pause(PAUSE_BETWEEN_WRITES);
                    }
                }
            });
            return new Repeatable(
                    () -> {
                        Timing.pause(PAUSE_BETWEEN_SYNCS);
                        return syncs.work().get();
                    },
                    () -> {
                        closed.set(true);
                        writes.join();
                        syncs.close();
                    });
        };
    }

    /** Asks for the newest events of one author after another. */
    static Function<Relay, Repeatable> queries(List<Corpus.Entry> events, int limit) {
        Map<Id, List<Item>> byAuthor = events.stream()
                .collect(Collectors.groupingBy(
                        Corpus.Entry::author, Collectors.mapping(Corpus.Entry::item, Collectors.toList())));
        Map<Relay, Integer> asked = new HashMap<>();
        return relay -> connected(relay, client -> {
            Id author = Corpus.key(asked.merge(relay, 1, Integer::sum) % Corpus.AUTHORS);
            RelayClient.Answer answer = client.query("{\"authors\":[\"" + author + "\"],\"limit\":" + limit + "}");
            if (!answer.ids().equals(Corpus.newest(byAuthor.getOrDefault(author, List.of()), limit))) {
                throw new AssertionError(relay.name() + " did not send the newest events of " + author);
            }
            return answer.waited();
        });
    }

    private static Repeatable connected(Relay relay, Function<RelayClient, Duration> work) {
        RelayClient client = new RelayClient(relay.url());
        return new Repeatable(() -> work.apply(client), client::close);
    }

    private static Found compare(URI relay, List<Corpus.Entry> events) {
        Storage items = VectorStorage.of(Corpus.items(events, event -> true));
        try (RelayClient client = new RelayClient(relay)) {
            return client.sync("{}", server -> Found.between(items, server));
        }
    }
}
