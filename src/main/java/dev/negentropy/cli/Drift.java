package dev.negentropy.cli;

import static java.util.Objects.requireNonNull;

import dev.negentropy.records.SetRecord;
import dev.negentropy.sync.RecordPair;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** What would turn one side into the other. Each list is in the order of a set. */
record Drift(List<SetRecord> removed, List<SetRecord> added, List<Change> changed) {

    /** Two versions of one thing: they have the same id or, in a table, the same key. */
    record Change(SetRecord from, SetRecord to) {}

    /** Takes pairs in which A's is the record before, and B's the record after. */
    static Drift of(List<RecordPair> pairs) {
        List<SetRecord> removed = new ArrayList<>();
        List<SetRecord> added = new ArrayList<>();
        List<Change> changed = new ArrayList<>();
        for (RecordPair pair : pairs) {
            if (pair.a() == null) {
                added.add(requireNonNull(pair.b()));
            } else if (pair.b() == null) {
                removed.add(pair.a());
            } else {
                changed.add(new Change(pair.a(), pair.b()));
            }
        }
        removed.sort(Comparator.comparing(SetRecord::item));
        added.sort(Comparator.comparing(SetRecord::item));
        changed.sort(Comparator.comparing(change -> change.to().item()));
        return new Drift(removed, added, changed);
    }

    boolean isEmpty() {
        return removed.isEmpty() && added.isEmpty() && changed.isEmpty();
    }
}
