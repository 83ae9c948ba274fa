package dev.negentropy.bench.protocol;

import dev.negentropy.bench.protocol.TrafficCase.Cost;
import dev.negentropy.bench.protocol.TrafficCase.Layout;
import dev.negentropy.bench.support.Table;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.Stream;

/** Prints the bytes and rounds of exchanges in which either party, both or neither plans its messages. */
final class TrafficComparison {

    private static final int FEWEST_TIMED_RUNS = 10;

    private TrafficComparison() {}

    /** Prints the scenarios of the other tables, and a client that lacks only the newest items. */
    static void printScenarios() {
        Table table = new Table(cells("Bytes a difference, rounds", planning -> planning.title));
        for (Scenario scenario : Scenario.values()) {
            printCosts(table, TrafficCase.of(scenario), scenario.differences, scenario.frameSizeLimit);
        }
        for (int lacking : List.of(1, 10, 100, 1000)) {
            printCosts(table, TrafficCase.of(Sides.SHARED, lacking, Layout.NEWEST_ON_SERVER), lacking, 0);
        }
    }

    /** Prints the time that the responder takes with an initiator that does not plan. */
    static void printTimes() {
        Table table = new Table("Responder's median time", "The reference's replies", "Planned replies", "Ratio");
        for (Scenario scenario : Scenario.values()) {
            TrafficCase sides = TrafficCase.of(scenario);
            // A few seconds' work, the first half of which warms it up.
            int runs = Math.max(FEWEST_TIMED_RUNS, 400_000 / (100 + scenario.differences));
            long[] reference = new long[runs];
            long[] planned = new long[runs];
            for (int run = 0; run < runs; run++) {
                reference[run] =
                        sides.cost(Planning.NEITHER, scenario.frameSizeLimit).respondingNanos();
                planned[run] =
                        sides.cost(Planning.RESPONDER, scenario.frameSizeLimit).respondingNanos();
            }
            table.row(
                    sides.title(),
                    Table.time(warmMedian(reference)),
                    Table.time(warmMedian(planned)),
                    Table.ratio(warmMedian(planned), warmMedian(reference)));
        }
    }

    /** Prints, for each size, the case in which planning does worst, out of all layouts and numbers of differences. */
    static void printWorstCases(List<Integer> sizes, int frameSizeLimit) {
        Table table = new Table(
                frameSizeLimit == 0 ? "No frame limit" : String.format(Locale.ROOT, "%,d-byte frames", frameSizeLimit),
                "Worst case",
                "Its bytes, of the reference's",
                "Cases",
                "With more rounds");
        for (int size : sizes) {
            List<WorstCase> worstCases = Stream.of(Planning.RESPONDER, Planning.INITIATOR, Planning.BOTH)
                    .map(WorstCase::new)
                    .toList();
            for (int differences : differenceCounts(size)) {
                for (Layout layout : Layout.values()) {
                    TrafficCase sides = TrafficCase.of(size, differences, layout);
                    Cost reference = sides.cost(Planning.NEITHER, frameSizeLimit);
                    worstCases.forEach(
                            worst -> worst.add(sides.title(), sides.cost(worst.planning, frameSizeLimit), reference));
                }
            }
            worstCases.forEach(worst -> table.row(worst.cells()));
        }
    }

    /** The case with the most bytes for each of the reference's, among those added. */
    private static final class WorstCase {
        final Planning planning;
        private String title = "";
        private double ratio;
        private int cases;
        private int withMoreRounds;

        WorstCase(Planning planning) {
            this.planning = planning;
        }

        void add(String caseTitle, Cost planned, Cost reference) {
            double caseRatio = (double) planned.bytes() / reference.bytes();
            if (caseRatio > ratio) {
                ratio = caseRatio;
                title = caseTitle;
            }
            cases++;
            withMoreRounds += planned.rounds() > reference.rounds() ? 1 : 0;
        }

        String[] cells() {
            String percent = String.format(Locale.ROOT, "%.1f%%", 100 * ratio);
            return new String[] {planning.title, title, percent, "" + cases, "" + withMoreRounds};
        }
    }

    private static void printCosts(Table table, TrafficCase sides, int differences, int frameSizeLimit) {
        table.row(cells(sides.title(), planning -> {
            Cost cost = sides.cost(planning, frameSizeLimit);
            return Table.number((double) cost.bytes() / differences) + " B, " + cost.rounds();
        }));
    }

    private static String[] cells(String first, Function<Planning, String> cell) {
        return Stream.concat(Stream.of(first), Stream.of(Planning.values()).map(cell))
                .toArray(String[]::new);
    }

    /** Returns 0, the powers of four below a size, and the size. */
    private static List<Integer> differenceCounts(int size) {
        List<Integer> counts = new ArrayList<>(List.of(0, size));
        for (long count = 1; count < size; count *= 4) {
            counts.add((int) count);
        }
        return counts;
    }

    private static Duration warmMedian(long[] nanos) {
        long[] warm =
                Arrays.stream(nanos, nanos.length / 2, nanos.length).sorted().toArray();
        return Duration.ofNanos(warm[warm.length / 2]);
    }
}
