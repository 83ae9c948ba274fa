package dev.negentropy;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** What a run of the fault test has counted so far, as one line. */
final class FaultReport {

    private final Map<String, Map<String, Long>> groups = new TreeMap<>();
    private final List<Throwable> violations = new ArrayList<>();

    synchronized void count(String group, Enum<?> kind) {
        count(group, kind.name().toLowerCase(Locale.ROOT).replace('_', ' '), 1);
    }

    synchronized void count(String group, String kind, long number) {
        groups.computeIfAbsent(group, absent -> new TreeMap<>()).merge(kind, number, Long::sum);
    }

    List<Throwable> violations() {
        return violations;
    }

    @Override
    public synchronized String toString() {
        return groups.entrySet().stream()
                        .map(group -> group.getValue().entrySet().stream()
                                .map(kind -> kind.getValue() + " " + kind.getKey())
                                .collect(Collectors.joining(", ", group.getKey() + ": ", "; ")))
                        .collect(Collectors.joining())
                + "violations: " + violations.size();
    }
}
