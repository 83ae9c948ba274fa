package dev.negentropy.bench.relay;

import dev.negentropy.bench.support.Table;
import dev.negentropy.bench.support.Timing;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;

/**
 * Runs a workload on each relay in turn, and prints a row of their results. Who goes first changes each time. The speed
 * is the first relay's, as a multiple of the fastest other's.
 */
final class Scoreboard {
    private static final int TURNS = 3;
    private static final Duration TURN = Duration.ofMillis(700);
    private static final int FEWEST_RUNS_IN_A_TURN = 2;

    private final List<Relay> relays;
    private final List<Relay> order;
    private final Machine machine;
    private final Duration warmUp;
    private final Table table;

    /** @param target the speed that we aim for, or empty */
    record Case(String name, String target) {}

    Scoreboard(List<Relay> relays, int first, Machine machine, Duration warmUp) {
        this.relays = relays;
        this.order = new ArrayList<>(relays);
        Collections.rotate(order, -first);
        this.machine = machine;
        this.warmUp = warmUp;
        this.table = new Table(cells("Case", relays.stream().map(Relay::name), "Speed", "Target"));
    }

    void once(Case what, Function<Relay, Duration> workload) {
        Map<Relay, Duration> times = new HashMap<>();
        for (Relay relay : nextOrder()) {
            machine.settle();
            times.put(relay, workload.apply(relay));
        }
        print(what, times, Table::time);
    }

    /** Prints the rate of a workload that stores a number of events, on those relays that take part. */
    void rate(Case what, int events, Predicate<Relay> takesPart, Function<Relay, Duration> workload) {
        Map<Relay, Duration> times = new HashMap<>();
        for (Relay relay : nextOrder().stream().filter(takesPart).toList()) {
            machine.settle();
            times.put(relay, workload.apply(relay));
            if (relay.equals(relays.get(0))) {
                machine.wrote();
            }
        }
        print(what, times, time -> Table.number(events * 1e9 / time.toNanos()) + "/s");
    }

    /** Warms each relay up, and prints the median of the runs in several short turns. */
    void median(Case what, Function<Relay, Repeatable> workload) {
        relays.forEach(relay -> repeat(workload, relay, warmUp, 1));
        machine.settle();
        Map<Relay, List<Duration>> runs = new HashMap<>();
        for (int turn = 0; turn < TURNS; turn++) {
            for (Relay relay : nextOrder()) {
                runs.computeIfAbsent(relay, absent -> new ArrayList<>())
                        .addAll(repeat(workload, relay, TURN, FEWEST_RUNS_IN_A_TURN));
            }
        }
        Map<Relay, Duration> medians = new HashMap<>();
        runs.forEach((relay, times) -> medians.put(relay, Timing.percentile(times, 50)));
        print(what, medians, Table::time);
    }

    void bytes(String what, ToLongFunction<Relay> bytes) {
        table.row(cells(
                what, relays.stream().map(relay -> Table.number(bytes.applyAsLong(relay) / 1e6) + " MB"), "", ""));
    }

    private static List<Duration> repeat(
            Function<Relay, Repeatable> workload, Relay relay, Duration atLeast, int fewestRuns) {
        try (Repeatable repeatable = workload.apply(relay)) {
            return Timing.repeat(repeatable.work(), atLeast, fewestRuns);
        }
    }

    private List<Relay> nextOrder() {
        List<Relay> next = List.copyOf(order);
        Collections.rotate(order, -1);
        return next;
    }

    private void print(Case what, Map<Relay, Duration> times, Function<Duration, String> figure) {
        List<Optional<Duration>> columns = relays.stream()
                .map(relay -> Optional.ofNullable(times.get(relay)))
                .toList();
        String speed = columns.stream()
                .skip(1)
                .flatMap(Optional::stream)
                .min(Comparator.naturalOrder())
                .flatMap(best -> columns.get(0).map(first -> Table.ratio(best, first)))
                .orElse("");
        table.row(
                cells(what.name(), columns.stream().map(time -> time.map(figure).orElse("")), speed, what.target()));
    }

    private static String[] cells(String first, Stream<String> middle, String speed, String target) {
        return Stream.of(Stream.of(first), middle, Stream.of(speed, target))
                .flatMap(Function.identity())
                .toArray(String[]::new);
    }
}
