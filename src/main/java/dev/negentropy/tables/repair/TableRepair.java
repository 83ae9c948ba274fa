package dev.negentropy.tables.repair;

import dev.negentropy.access.Refusal;
import dev.negentropy.tables.Row;
import dev.negentropy.tables.RowText;
import dev.negentropy.tables.Table;
import dev.negentropy.tables.TableException;
import dev.negentropy.tables.compare.ColumnMapping;
import dev.negentropy.tables.compare.RowDifference;
import dev.negentropy.tables.compare.RowDifference.Kind;
import dev.negentropy.tables.compare.TableComparer;
import dev.negentropy.tables.compare.TableDifferences;
import dev.negentropy.tables.compare.TableProgress;
import dev.negentropy.tables.jdbc.DatabaseTable;
import dev.negentropy.tables.jdbc.Sql;
import dev.negentropy.tables.values.RowKey;
import java.sql.SQLException;
import java.util.EnumMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * Applies a plan in one transaction, and compares the tables again before it commits. If a row that it wrote is not as
 * the source has it, because the database rounded a value or a trigger changed one, nothing is committed.
 */
public final class TableRepair {

    /** How often to start a transaction that others' writes can abort. */
    private static final int ATTEMPTS = 3;

    private final Table source;
    private final DatabaseTable destination;
    private final TableComparer comparer;
    private final RepairPlan plan;
    private final ColumnMapping mapping;
    private final TableProgress progress;

    /**
     * What was committed, in rows.
     *
     * @param skipped left alone, since someone changed them after they were compared
     * @param unplanned that differ now, and did not when they were compared
     */
    public record Result(long inserted, long updated, long deleted, long skipped, long unplanned) {}

    /** A write failed because of another transaction. */
    private static final class Aborted extends Exception {
        Aborted(TableException failure) {
            super(failure.getMessage(), failure);
        }
    }

    /** The source is A of the comparer, and is closed before the commit. */
    public TableRepair(
            Table source, DatabaseTable destination, TableComparer comparer, RepairPlan plan, TableProgress progress) {
        this.source = source;
        this.destination = destination;
        this.comparer = comparer;
        this.plan = plan;
        this.mapping = plan.differences().mapping();
        this.progress = progress;
    }

    /** Repairs, and after the commit reports each row that was left alone. */
    public Result run(Consumer<RowDifference> onSkipped) {
        if (plan.kinds().stream().allMatch(kind -> plan.count(kind) == 0)) {
            return new Result(0, 0, 0, 0, 0);
        }
        for (int attempt = 1; ; attempt++) {
            try (Attempt transaction = new Attempt()) {
                Result result = transaction.applyAndVerify();
                commit();
                transaction.skipped.values().forEach(rows -> rows.forEach(onSkipped));
                return result;
            } catch (Aborted aborted) {
                if (attempt == ATTEMPTS) {
                    throw new TableException(String.valueOf(aborted.getMessage()), aborted);
                }
            }
        }
    }

    private void commit() {
        // In SQLite a reader of the same file would block the commit.
        source.close();
        try {
            destination.commit();
        } catch (SQLException e) {
            boolean lost = e.getSQLState() != null
                    && (e.getSQLState().startsWith("08") || e.getSQLState().startsWith("57"));
            throw new TableException(
                    destination + ": " + DatabaseTable.explain(e)
                            + (lost
                                    ? ". Either all or none of the repair was committed: run it again"
                                    : ". Nothing was changed"),
                    e);
        }
    }

    private TableException failure(String reason) {
        return new TableException(destination + ": " + reason + ". Nothing was changed");
    }

    private String name(RowDifference difference) {
        return "the row " + RowText.cells(mapping.named(difference.row()), mapping.keyNames());
    }

    private final class Attempt implements AutoCloseable {

        private final Map<Kind, TableDifferences> skipped = new EnumMap<>(Kind.class);
        private final Map<Kind, Long> written = new EnumMap<>(Kind.class);

        Result applyAndVerify() throws Aborted {
            destination.beginWriting();
            long rowsBefore = destination.countAll();
            progress.started(
                    "Writing", plan.kinds().stream().mapToLong(plan::count).sum());
            for (Kind kind : plan.kinds()) {
                TableDifferences left =
                        new TableDifferences(mapping, plan.differences().rows());
                skipped.put(kind, left);
                for (Iterator<RowDifference> rows = plan.differences().of(kind).iterator(); rows.hasNext(); ) {
                    RowDifference difference = rows.next();
                    if (!apply(difference)) {
                        left.add(difference);
                    }
                    progress.advanced(difference.copies());
                }
            }
            // The snapshot shows only our own writes, and whatever they caused.
            long unexplained = destination.countAll() - rowsBefore - written(Kind.ONLY_IN_A) + written(Kind.ONLY_IN_B);
            if (unexplained != 0) {
                throw failure(String.format(
                        Locale.ROOT,
                        "A trigger or a cascading foreign key would %s %,d more of its rows than planned",
                        unexplained < 0 ? "delete" : "insert",
                        Math.abs(unexplained)));
            }
            long left = skipped.entrySet().stream()
                    .mapToLong(rows -> rows.getValue().count(rows.getKey()))
                    .sum();
            return new Result(written(Kind.ONLY_IN_A), written(Kind.CHANGED), written(Kind.ONLY_IN_B), left, verify());
        }

        @Override
        public void close() {
            skipped.values().forEach(TableDifferences::close);
        }

        /** Returns false if the row is no longer as it was compared. */
        private boolean apply(RowDifference difference) throws Aborted {
            Sql statement = plan.statement(difference).orElse(null);
            try {
                for (long copy = 0; statement != null && copy < difference.copies(); copy++) {
                    int matched = destination.write(statement);
                    if (matched == 0) {
                        return false;
                    }
                    if (matched > 1) {
                        throw failure("Several rows are equal to " + name(difference));
                    }
                    written.merge(difference.kind(), 1L, Long::sum);
                }
                return true;
            } catch (SQLException e) {
                TableException failure = failure("Could not write " + name(difference) + ": "
                        + DatabaseTable.explain(e).replaceFirst("\\.$", ""));
                if (destination.isTransient(e)) {
                    throw new Aborted(failure);
                }
                throw failure;
            }
        }

        /** Returns how many rows differ that were not in the plan. */
        private long verify() {
            Predicate<RowKey> compared = plan.differences().keys(kind -> true);
            Predicate<RowKey> planned = plan.differences().keys(plan.kinds()::contains);
            List<Predicate<RowKey>> leftAlone = skipped.values().stream()
                    .map(rows -> rows.keys(kind -> true))
                    .toList();
            long unplanned = 0;
            try (TableDifferences remaining = comparer.compare(progress)) {
                for (RowDifference difference : remaining) {
                    RowKey key = difference.key();
                    if (planned.test(key) && leftAlone.stream().noneMatch(keys -> keys.test(key))) {
                        throw failure(whyNotStored(difference));
                    }
                    boolean mayStay = compared.test(key)
                            || (difference.kind() == Kind.ONLY_IN_B
                                    && !plan.kinds().contains(Kind.ONLY_IN_B));
                    unplanned += mayStay ? 0 : difference.copies();
                }
            }
            return unplanned;
        }

        private String whyNotStored(RowDifference difference) {
            if (difference.kind() != Kind.CHANGED) {
                return "After it was written, " + name(difference)
                        + " would still differ. The database may alter its key, or --where may not cover it";
            }
            Row wanted = difference.inA().first();
            Row stored = difference.inB().first();
            int column = mapping.changes(wanted, stored).get(0);
            return "In " + name(difference) + " the column "
                    + Refusal.quote(mapping.pairs().get(column).name()) + " would hold "
                    + RowText.value(stored.cell(column)) + " and not " + RowText.value(wanted.cell(column))
                    + " (see --tolerance and --ignore)";
        }

        private long written(Kind kind) {
            return written.getOrDefault(kind, 0L);
        }
    }
}
