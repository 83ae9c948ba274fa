package dev.negentropy.tables.compare;

import dev.negentropy.tables.Row;
import dev.negentropy.tables.spill.SortedRows;
import dev.negentropy.tables.values.RowKey;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The rows of both tables that may differ. They are sorted by key, and then compared value by value. */
final class Candidates implements AutoCloseable {

    private static final long SORT_BYTES = 32 << 20;

    private final ColumnMapping mapping;
    private final SortedRows ofA;
    private final SortedRows ofB;

    Candidates(ColumnMapping mapping) {
        this.mapping = mapping;
        this.ofA = new SortedRows(row -> mapping.keyOf(TableSide.A, row), SORT_BYTES);
        this.ofB = new SortedRows(row -> mapping.keyOf(TableSide.B, row), SORT_BYTES);
    }

    /** Each side may be given its rows by a thread of its own. */
    void add(TableSide side, Row row) {
        side.of(ofA, ofB).add(row);
    }

    void forEachDifference(Consumer<RowDifference> action) {
        ofA.sort();
        ofB.sort();
        for (RowKey key = nextKey(); key != null; key = nextKey()) {
            RowDifference.of(mapping, RowDifference.Rows.take(ofA, key), RowDifference.Rows.take(ofB, key))
                    .ifPresent(action);
        }
    }

    @Override
    public void close() {
        ofA.close();
        ofB.close();
    }

    private @Nullable RowKey nextKey() {
        SortedRows.Keyed a = ofA.peek();
        SortedRows.Keyed b = ofB.peek();
        if (a == null) {
            return b == null ? null : b.key();
        }
        return b == null || a.key().compareTo(b.key()) <= 0 ? a.key() : b.key();
    }
}
