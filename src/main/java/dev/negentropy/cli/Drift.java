package dev.negentropy.cli;

import dev.negentropy.records.SetRecord;
import dev.negentropy.records.io.TableColumns;
import dev.negentropy.records.io.TableRow;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** What would turn one side into the other. Each list is in the order of a set. */
record Drift(List<SetRecord> removed, List<SetRecord> added, List<Change> changed) {

    /** Two versions of one thing: they have the same id or, in a table, the same key. */
    record Change(SetRecord from, SetRecord to) {}

    static Drift of(Comparison comparison, Optional<TableColumns> table) {
        List<SetRecord> before = sorted(comparison.onlyInA());
        Map<Object, SetRecord> unpaired = new HashMap<>();
        before.forEach(record -> unpaired.putIfAbsent(identity(record, table), record));

        List<SetRecord> added = new ArrayList<>();
        List<Change> changed = new ArrayList<>();
        Set<SetRecord> replaced = new HashSet<>();
        for (SetRecord record : sorted(comparison.onlyInB())) {
            SetRecord earlier = unpaired.remove(identity(record, table));
            if (earlier == null) {
                added.add(record);
            } else {
                changed.add(new Change(earlier, record));
                replaced.add(earlier);
            }
        }
        return new Drift(
                before.stream().filter(record -> !replaced.contains(record)).toList(), added, changed);
    }

    boolean isEmpty() {
        return removed.isEmpty() && added.isEmpty() && changed.isEmpty();
    }

    private static Object identity(SetRecord record, Optional<TableColumns> table) {
        return table.<Object>flatMap(columns -> TableRow.of(record).flatMap(row -> row.key(columns)))
                .orElse(record.item().id());
    }

    private static List<SetRecord> sorted(List<SetRecord> records) {
        return records.stream().sorted(Comparator.comparing(SetRecord::item)).toList();
    }
}
