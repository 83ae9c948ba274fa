package dev.negentropy.cli.tables;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.negentropy.cli.terminal.Formatting;
import dev.negentropy.cli.terminal.SyncTotals;
import dev.negentropy.cli.terminal.Terminal;
import dev.negentropy.sync.DeleteLimit;
import dev.negentropy.sync.DeletionGuard;
import dev.negentropy.sync.SyncException;
import dev.negentropy.sync.side.Summary;
import dev.negentropy.tables.compare.RowDifference.Kind;
import dev.negentropy.tables.compare.TableDifferences;
import dev.negentropy.tables.compare.TableSide;
import dev.negentropy.tables.jdbc.DatabaseTable;
import dev.negentropy.tables.repair.RepairPlan;
import dev.negentropy.tables.repair.TableRepair;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.util.List;
import java.util.Locale;

/** Runs {@code sync} to a database table, whose comparison has been made. */
public final class TableSync {

    private final ComparedTables tables;
    private final DatabaseTable destination;
    private final RepairPlan plan;
    private final TableReport report;
    private final Terminal terminal;

    /**
     * What was done or planned, in rows.
     *
     * @param missingColumns those of the source that the destination lacks
     */
    public record Result(@JsonUnwrapped SyncTotals totals, List<String> missingColumns) {

        public boolean isComplete() {
            return totals.conflicting() == 0 && totals.verified() && missingColumns.isEmpty();
        }
    }

    public TableSync(ComparedTables tables, boolean delete, long limit, Terminal terminal) {
        this.tables = tables;
        this.destination = (DatabaseTable) tables.b();
        this.plan = new RepairPlan(tables.differences(), destination, delete);
        this.report = new TableReport(tables, TableSide.B, limit, terminal);
        this.terminal = terminal;
    }

    /** Refuses a plan that cannot be applied, or that deletes more than it should. */
    public void checkPlan(DeleteLimit limit, boolean sourceIsFilling) throws SyncException {
        tables.requireUniqueKeys("nothing was changed");
        TableDifferences.RowCounts rows = tables.differences().rows();
        new DeletionGuard(tables.a().toString(), limit, false)
                .check(
                        plan.count(Kind.ONLY_IN_B),
                        rows.inA(),
                        Summary.State.ofSet(rows.inA(), sourceIsFilling, false),
                        rows.inB());
    }

    /** Prints what stands in the way of a full repair and, if asked, the rows that would be written. */
    public void printPlan(boolean withRows) {
        report.printLines(withRows ? plan.kinds() : List.of());
    }

    public void writeScript(Writer out) {
        plan.script().forEach(line -> {
            try {
                out.append(line).append('\n');
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }

    public Result planned() {
        return new Result(
                new SyncTotals(
                        plan.count(Kind.ONLY_IN_A),
                        plan.count(Kind.ONLY_IN_B),
                        plan.count(Kind.CHANGED),
                        extra(),
                        0,
                        true,
                        true),
                tables.columnsOnlyInA());
    }

    public Result apply() {
        try (TableProgressBar progress = new TableProgressBar(terminal)) {
            TableRepair.Result done = new TableRepair(tables.a(), destination, tables.comparer(), plan, progress)
                    .run(row ->
                            terminal.note("Left alone, since it changed after it was compared: " + report.key(row)));
            if (done.unplanned() > 0) {
                terminal.note("Not in sync: " + Formatting.count(done.unplanned(), "other row")
                        + " came to differ meanwhile.");
            }
            return new Result(
                    new SyncTotals(
                            done.inserted(),
                            done.deleted(),
                            done.updated(),
                            extra(),
                            done.skipped(),
                            false,
                            done.unplanned() == 0),
                    tables.columnsOnlyInA());
        }
    }

    public void printSummary(Result result) {
        SyncTotals totals = result.totals();
        totals.noteExtra(terminal, "row");
        terminal.note(String.format(
                Locale.ROOT,
                "%s%,d inserted, %,d updated, %,d deleted%s",
                totals.dryRun() ? "Dry run: " : "",
                totals.added(),
                totals.replaced(),
                totals.deleted(),
                totals.dryRun() || !result.isComplete() ? "" : "; verified"));
    }

    private long extra() {
        return tables.differences().count(Kind.ONLY_IN_B) - plan.count(Kind.ONLY_IN_B);
    }
}
