package dev.negentropy.tables.compare;

import dev.negentropy.tables.Column;
import dev.negentropy.tables.Table;
import dev.negentropy.tables.jdbc.DatabaseTable;
import dev.negentropy.tables.values.RowKey;
import java.time.Duration;
import java.util.List;
import java.util.function.Predicate;

/** Compares two tables, in bounded memory. Hashes only rule rows out: whatever is reported was compared by value. */
public final class TableComparer {

    private final Table a;
    private final Table b;
    private final ColumnMapping mapping;

    public TableComparer(Table a, Table b, CompareOptions options) {
        this.a = a;
        this.b = b;
        this.mapping = ColumnMapping.of(a, b, options);
    }

    public TableDifferences compare(TableProgress progress) {
        return compare(key -> true, progress);
    }

    /** Compares, and if rows differ waits and compares again. Only keys that differed both times are kept. */
    public TableDifferences compareAndRecheck(Duration wait, TableProgress progress) throws InterruptedException {
        TableDifferences first = compare(progress);
        if (first.isEmpty()) {
            return first;
        }
        try (first) {
            progress.started("Waiting to recheck", 0);
            Thread.sleep(wait.toMillis());
            a.refresh();
            b.refresh();
            return compare(first.keys(kind -> true), progress);
        }
    }

    /**
     * Returns the names of the columns that count and that only one side has. It is called after a comparison. Only a
     * database can tell a missing column from one that is NULL throughout, so with other tables that is no difference.
     */
    public List<String> columnsOnlyIn(TableSide side) {
        boolean declared = a instanceof DatabaseTable && b instanceof DatabaseTable;
        return side.of(mapping.onlyInA(), mapping.onlyInB()).stream()
                .filter(column -> declared || side.of(a, b).hasValues(column))
                .map(Column::normalName)
                .toList();
    }

    private TableDifferences compare(Predicate<RowKey> counts, TableProgress progress) {
        try (Candidates candidates = new Candidates(mapping)) {
            TableDifferences.RowCounts rows = BucketSearch.between(a, b, mapping, progress)
                    .flatMap(search -> search.find(candidates))
                    .orElseGet(() -> new FullScan(mapping, progress).find(a, b, candidates));
            TableDifferences differences = new TableDifferences(mapping, rows);
            candidates.forEachDifference(difference -> {
                if (counts.test(difference.key())) {
                    differences.add(difference);
                }
            });
            return differences;
        }
    }
}
