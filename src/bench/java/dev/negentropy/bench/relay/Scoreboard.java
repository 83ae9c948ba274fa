package dev.negentropy.bench.relay;

import dev.negentropy.bench.support.Table;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;

/** Runs a workload on each relay in turn, and prints a row of their results. */
final class Scoreboard {
    private final Map<String, URI> relays;
    private final Table table;

    Scoreboard(Map<String, URI> relays) {
        this.relays = relays;
        this.table = new Table(cells("Case", relays.keySet().stream(), "Speed of the first"));
    }

    void time(String what, BiFunction<String, URI, Duration> workload) {
        row(what, workload, Table::time);
    }

    void rate(String what, int events, BiFunction<String, URI, Duration> workload) {
        row(what, workload, time -> Table.number(events * 1e9 / time.toNanos()) + "/s");
    }

    private void row(String what, BiFunction<String, URI, Duration> workload, Function<Duration, String> figure) {
        List<Duration> times = new ArrayList<>();
        relays.forEach((name, relay) -> times.add(workload.apply(name, relay)));
        table.row(cells(what, times.stream().map(figure), Table.ratio(times.get(times.size() - 1), times.get(0))));
    }

    private static String[] cells(String first, Stream<String> middle, String last) {
        return Stream.of(Stream.of(first), middle, Stream.of(last))
                .flatMap(Function.identity())
                .toArray(String[]::new);
    }
}
