package dev.negentropy.cli.terminal;

import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** The summary of a diff. It gives the sizes of the sides, so that two that are empty do not pass for two that agree. */
public record DriftTotals(
        long rowsInA,
        long rowsInB,
        long added,
        long removed,
        long changed,
        long repeated,
        Map<String, Long> changesByColumn) {

    public String describe(boolean equal, String noun) {
        String columns = changesByColumn.entrySet().stream()
                .sorted(Map.Entry.<String, Long>comparingByValue().reversed())
                .map(column -> String.format(Locale.ROOT, "%s %,d", column.getKey(), column.getValue()))
                .collect(Collectors.joining(", "));
        return (equal
                        ? "No differences"
                        : String.format(Locale.ROOT, "%,d added, %,d removed, %,d changed", added, removed, changed))
                + (columns.isEmpty() ? "" : " (" + columns + ")")
                + String.format(Locale.ROOT, "; %s in A, %,d in B", Formatting.count(rowsInA, noun), rowsInB);
    }
}
