package dev.negentropy.bench.relay;

import dev.negentropy.bench.support.Copy;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Publishes events to a relay that holds exactly those before them, and checks that it then holds them all. */
record Ingest(List<Corpus.Entry> before, List<Corpus.Entry> events) {
    private static final int SLICES = 5;

    /** What a relay holds at one moment, as the two filters whose indexes are in use show it. */
    private record Contents(Copy all, Copy notes) {
        Duration sync(RelayClient client) {
            return client.sync("{}", all::reconcile).plus(client.sync(Workloads.NOTES, notes::reconcile));
        }
    }

    Duration alone(Relay relay) {
        Duration time = RelayClient.publish(relay.url(), events, Workloads.CONNECTIONS);
        try (RelayClient client = new RelayClient(relay.url())) {
            contentsAfter(SLICES).sync(client);
        }
        return time;
    }

    /** The time includes a sync of both filters after each slice, so a relay gains nothing by updating its indexes late. */
    Function<Relay, Duration> betweenSyncs() {
        List<Contents> contents =
                IntStream.rangeClosed(0, SLICES).mapToObj(this::contentsAfter).toList();
        return relay -> {
            try (RelayClient client = new RelayClient(relay.url())) {
                contents.get(0).sync(client);
                Duration time = Duration.ZERO;
                for (int slice = 1; slice <= SLICES; slice++) {
                    time = time.plus(RelayClient.publish(
                                    relay.url(), events.subList(endOf(slice - 1), endOf(slice)), Workloads.CONNECTIONS))
                            .plus(contents.get(slice).sync(client));
                }
                return time;
            }
        };
    }

    private int endOf(int slice) {
        return events.size() * slice / SLICES;
    }

    private Contents contentsAfter(int slice) {
        List<Corpus.Entry> held = Stream.concat(before.stream(), events.stream().limit(endOf(slice)))
                .toList();
        return new Contents(
                new Copy(Corpus.items(held, event -> true), 0),
                new Copy(Corpus.items(held, event -> event.kind() == 1), 0));
    }
}
