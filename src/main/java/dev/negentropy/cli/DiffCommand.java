package dev.negentropy.cli;

import dev.negentropy.cli.sides.RowSelection;
import dev.negentropy.cli.sides.RowSide;
import dev.negentropy.cli.sides.SetSide;
import dev.negentropy.cli.sides.Sides;
import dev.negentropy.cli.sides.Traffic;
import dev.negentropy.cli.tables.ComparedTables;
import dev.negentropy.cli.tables.TableOptions;
import dev.negentropy.cli.tables.TableReport;
import dev.negentropy.cli.terminal.CommandFailure;
import dev.negentropy.cli.terminal.DriftTotals;
import dev.negentropy.cli.terminal.Terminal;
import dev.negentropy.records.RecordMatch;
import dev.negentropy.sync.Comparison;
import dev.negentropy.sync.DeleteLimit;
import dev.negentropy.sync.side.Side;
import dev.negentropy.sync.side.Summary;
import dev.negentropy.tables.compare.RowDifference;
import dev.negentropy.tables.compare.TableSide;
import dev.negentropy.tables.jdbc.TableUrl;
import java.io.IOException;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "diff",
        description = {
            "Show how two files, sets or database tables differ.",
            "Marks what only A has (-), what only B has (+) and what has changed (~)."
                    + " Exits with 0 if they are the same, 1 if they differ and 2 on trouble."
        })
final class DiffCommand extends Subcommand {

    private final Traffic traffic = new Traffic();

    @Parameters(index = "0", paramLabel = "A", description = SIDE)
    private String first = "";

    @Parameters(index = "1", paramLabel = "B", description = "Likewise.")
    private String second = "";

    @Option(names = "--ids-only", description = "Take records for the same if their ids are.")
    private boolean idsOnly;

    @Mixin
    private final Sides sides;

    @Mixin
    private final TableOptions tableOptions = new TableOptions();

    @Mixin
    private final RowLimit limit = new RowLimit();

    DiffCommand(Terminal terminal) {
        super(terminal);
        this.sides = new Sides(terminal, traffic);
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        long most = limit.most();
        traffic.estimateBaseline(json || Sides.isSet(first) || Sides.isSet(second));
        try (sides) {
            return comparesTables() ? diffTables(most) : diffRecords(most);
        }
    }

    /** A set is reconciled as records, which needs no download, unless its rows must be compared by more than their text. */
    private boolean comparesTables() {
        if (TableUrl.isOne(first) || TableUrl.isOne(second)) {
            return true;
        }
        tableOptions.requireTable(sides.key());
        return tableOptions.anyGiven().isPresent()
                || (!sides.key().isEmpty() && !Sides.isSet(first) && !Sides.isSet(second));
    }

    private int diffTables(long most) throws InterruptedException {
        try (ComparedTables tables = ComparedTables.of(first, second, sides, tableOptions, terminal)) {
            TableReport report = new TableReport(tables, TableSide.A, most, terminal);
            if (json) {
                report.printJson(traffic.against(Summary.ABSENT, Summary.ABSENT));
            } else {
                report.printLines(EnumSet.allOf(RowDifference.Kind.class));
                terminal.note(report.summary());
            }
            tables.requireUniqueKeys("those rows were not compared");
            return tables.areEqual() ? Cli.SAME : Cli.DIFFERENT;
        }
    }

    private int diffRecords(long most) throws IOException {
        Side a = sides.open(first, RowSelection.ALL);
        Side b = sides.open(second, RowSelection.ALL);
        if (!idsOnly) {
            checkDating(a, b);
            checkDating(b, a);
        }
        try (Comparison comparison = compare(a, b)) {
            Drift drift = Drift.of(comparison.pairs());
            List<String> repeated = RepeatedKeys.find(comparison.pairs(), a, b, sides.key());
            report(comparison, drift, repeated, most);
            if (!repeated.isEmpty()) {
                throw CommandFailure.repeatedKeys(
                        repeated.size(),
                        "a set holds several versions of a row. sync --delete removes those that its source lacks");
            }
            return drift.isEmpty() ? Cli.SAME : Cli.DIFFERENT;
        }
    }

    private static void checkDating(Side one, Side other) {
        if (one instanceof RowSide rows && other instanceof SetSide set) {
            rows.requireSameDating(set);
        }
    }

    private Comparison compare(Side a, Side b) throws IOException {
        RecordMatch match = idsOnly ? RecordMatch.ID_ONLY : RecordMatch.EXACT;
        try (SyncProgress progress = new SyncProgress(terminal)) {
            return Comparison.of(a, b, sides.options(match, DeleteLimit.NONE, progress));
        }
    }

    private void report(Comparison comparison, Drift drift, List<String> repeated, long most) {
        DriftReport report = new DriftReport(drift, sides.key(), most);
        Traffic.Cost cost = traffic.against(comparison.summaryOfA(), comparison.summaryOfB());
        if (!idsOnly && !comparison.isConfirmed()) {
            terminal.note("A set was written throughout, so checksums could not confirm the result.");
        }
        DriftTotals totals = new DriftTotals(
                comparison.summaryOfA().size(),
                comparison.summaryOfB().size(),
                drift.added().size(),
                drift.removed().size(),
                drift.changed().size(),
                repeated.size(),
                report.changesByColumn());
        Stream<String> repeats = repeated.stream().limit(most).map(key -> "! " + key + "  is repeated in a set");
        if (json) {
            Map<String, Object> result = report.json();
            result.put("summary", totals);
            result.put("traffic", cost);
            terminal.printJson(result);
            repeats.forEach(terminal::note);
        } else {
            Stream.concat(report.lines(), repeats).forEach(terminal::print);
            terminal.note(totals.describe(drift.isEmpty(), sides.key().isEmpty() ? "record" : "row")
                    + (traffic.isEmpty() ? "" : "; " + cost.describe()));
        }
    }
}
