package dev.negentropy.bench.protocol;

import dev.negentropy.bench.support.Table;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** The times of all contenders in one scenario. A peer that was not given has none. */
record Comparison(
        Scenario scenario, @Nullable Times kmp, @Nullable Times cpp, Times vector, Times loaded, Times grown) {

    static Table table(String title) {
        return new Table(
                title,
                "kmp prefix sums",
                "C++ BTreeMem",
                "Sealed vector (speed against kmp)",
                "Live index, bulk-loaded (against C++)",
                "Live index, shuffled inserts (against C++)");
    }

    String[] row(ToDoubleFunction<Times> nanos) {
        return new String[] {
            scenario.title(),
            millis(kmp, nanos),
            millis(cpp, nanos),
            against(kmp, vector, nanos),
            against(cpp, loaded, nanos),
            against(cpp, grown, nanos)
        };
    }

    private static String against(@Nullable Times peer, Times ours, ToDoubleFunction<Times> nanos) {
        if (peer == null) {
            return millis(ours, nanos);
        }
        return millis(ours, nanos) + " (" + Table.number(nanos.applyAsDouble(peer) / nanos.applyAsDouble(ours)) + "×)";
    }

    private static String millis(@Nullable Times times, ToDoubleFunction<Times> nanos) {
        return times == null ? "" : Table.number(nanos.applyAsDouble(times) / 1e6) + " ms";
    }
}
