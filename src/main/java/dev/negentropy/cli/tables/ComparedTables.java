package dev.negentropy.cli.tables;

import dev.negentropy.cli.sides.Sides;
import dev.negentropy.cli.terminal.CommandFailure;
import dev.negentropy.cli.terminal.Terminal;
import dev.negentropy.tables.Table;
import dev.negentropy.tables.compare.CompareOptions;
import dev.negentropy.tables.compare.RowDifference;
import dev.negentropy.tables.compare.TableComparer;
import dev.negentropy.tables.compare.TableDifferences;
import dev.negentropy.tables.compare.TableSide;
import dev.negentropy.tables.files.DelimitedTable;
import dev.negentropy.tables.files.TsvStyle;
import dev.negentropy.tables.jdbc.DatabaseTable;
import dev.negentropy.tables.jdbc.TableUrl;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** The two tables of a command, opened and compared as its options say. */
public record ComparedTables(
        Table a,
        Table b,
        TableComparer comparer,
        TableDifferences differences,
        List<String> columnsOnlyInA,
        List<String> columnsOnlyInB)
        implements AutoCloseable {

    public static ComparedTables of(String first, String second, Sides sides, TableOptions options, Terminal terminal)
            throws InterruptedException {
        String where = options.where(first, second);
        Optional<Duration> recheck = options.recheck();
        CompareOptions compare = options.compareOptions(sides.key(), TableUrl.isOne(first) || TableUrl.isOne(second));
        try (TableProgressBar progress = new TableProgressBar(terminal)) {
            progress.started("Opening", 0);
            Table a = sides.openTable(first, compare.key(), where);
            Table b = sides.openTable(
                    second, compare.key().stream().map(compare::nameInB).toList(), where);
            checkNulls(a, b);
            checkNulls(b, a);
            TableComparer comparer = new TableComparer(a, b, compare);
            TableDifferences differences = recheck.isPresent()
                    ? comparer.compareAndRecheck(recheck.get(), progress)
                    : comparer.compare(progress);
            return new ComparedTables(
                    a,
                    b,
                    comparer,
                    differences,
                    comparer.columnsOnlyIn(TableSide.A),
                    comparer.columnsOnlyIn(TableSide.B));
        }
    }

    /** Fails if a table repeats a key. All such keys have been reported by then. */
    public void requireUniqueKeys(String outcome) {
        long repeated = differences.count(RowDifference.Kind.REPEATED);
        if (repeated > 0) {
            throw CommandFailure.repeatedKeys(
                    repeated, outcome + ". Name columns that together are unique with --key, or pass --no-key");
        }
    }

    public boolean areEqual() {
        return differences.isEmpty() && columnsOnlyInA.isEmpty() && columnsOnlyInB.isEmpty();
    }

    /** The tables themselves are closed by the {@link Sides} that opened them. */
    @Override
    public void close() {
        differences.close();
    }

    private static void checkNulls(Table table, Table other) {
        boolean otherTellsNullFromEmpty = other instanceof DatabaseTable
                || (other instanceof DelimitedTable text
                        && text.detectedStyle()
                                .filter(style -> style == TsvStyle.POSTGRES || style == TsvStyle.MARIADB)
                                .isPresent());
        if (otherTellsNullFromEmpty && table instanceof DelimitedTable text) {
            text.requireKnownNulls();
        }
    }
}
