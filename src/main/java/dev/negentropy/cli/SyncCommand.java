package dev.negentropy.cli;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.negentropy.cli.sides.FileName;
import dev.negentropy.cli.sides.RowSelection;
import dev.negentropy.cli.sides.Sides;
import dev.negentropy.cli.sides.Traffic;
import dev.negentropy.cli.tables.ComparedTables;
import dev.negentropy.cli.tables.TableOptions;
import dev.negentropy.cli.tables.TableSync;
import dev.negentropy.cli.terminal.CommandFailure;
import dev.negentropy.cli.terminal.Formatting;
import dev.negentropy.cli.terminal.SyncTotals;
import dev.negentropy.cli.terminal.Terminal;
import dev.negentropy.records.RecordMatch;
import dev.negentropy.sync.DeleteLimit;
import dev.negentropy.sync.Direction;
import dev.negentropy.sync.RecordPair;
import dev.negentropy.sync.Repair;
import dev.negentropy.sync.SyncException;
import dev.negentropy.sync.SyncOptions;
import dev.negentropy.sync.SyncResult;
import dev.negentropy.sync.side.Side;
import dev.negentropy.sync.side.Summary;
import dev.negentropy.tables.jdbc.TableUrl;
import dev.negentropy.tables.repair.RepairPlan;
import java.io.IOException;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "sync",
        description = {
            "Copy to one file, set or database table what it lacks of another.",
            "FROM is never changed. Without --delete nothing is deleted, and only a database table's rows are updated."
                    + " Exits with 0 if TO then holds all of FROM, 1 if it has other versions of some, and 2 on trouble."
        })
final class SyncCommand extends Subcommand {

    private final Traffic traffic = new Traffic();

    @Parameters(index = "0", paramLabel = "FROM", description = SIDE)
    private String from = "";

    @Parameters(
            index = "1",
            paramLabel = "TO",
            description = "A database table, or a file or set, which is created if need be.")
    private String to = "";

    @Option(names = "--delete", description = "Make TO equal to FROM: delete its extras, and replace what has changed.")
    private boolean delete;

    @Option(
            names = "--max-delete",
            paramLabel = "N",
            description =
                    "Change nothing if --delete would delete more than N records, or with N%% that share of TO's. Default for a database table: 50%%.")
    private @Nullable String maxDelete;

    @Option(names = "--dry-run", description = "Show what would be done, and change nothing.")
    private boolean dryRun;

    @Option(
            names = "--sql",
            paramLabel = "FILE",
            description = "Write a table's repair as a script, or with - print it, and change nothing.")
    private @Nullable String script;

    @Mixin
    private final Sides sides;

    @Mixin
    private final TableOptions tableOptions = new TableOptions();

    @Mixin
    private final RowLimit limit = new RowLimit();

    private record Result(@JsonUnwrapped SyncTotals totals, Traffic.Cost traffic) {}

    SyncCommand(Terminal terminal) {
        super(terminal);
        this.sides = new Sides(terminal, traffic);
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        try (sides) {
            return TableUrl.isOne(to) ? syncTable() : syncRecords();
        } catch (SyncException e) {
            throw new CommandFailure(e.getMessage() + advice(e.reason()));
        }
    }

    private int syncTable() throws IOException, InterruptedException {
        DeleteLimit deleteLimit = deleteLimit(RepairPlan.DEFAULT_LIMIT);
        long most = limit.most();
        FileName scriptFile = script == null ? null : new FileName(script);
        boolean printsScript = scriptFile != null && scriptFile.isStandard();
        if (json && printsScript) {
            throw new CommandFailure("--json and --sql - would both write to standard output");
        }
        boolean sourceIsFilling = sides.isFilling(from);
        try (ComparedTables tables = ComparedTables.of(from, to, sides, tableOptions, terminal)) {
            TableSync sync =
                    new TableSync(tables, delete, most, json || printsScript ? terminal.printingToErr() : terminal);
            sync.printPlan(dryRun && !json);
            sync.checkPlan(deleteLimit, sourceIsFilling);
            if (scriptFile != null) {
                scriptFile.write(terminal, sync::writeScript);
            }
            TableSync.Result result = dryRun || scriptFile != null ? sync.planned() : sync.apply();
            if (json) {
                terminal.printJson(result);
            } else {
                sync.printSummary(result);
            }
            return result.isComplete() ? Cli.SAME : Cli.DIFFERENT;
        }
    }

    private int syncRecords() throws IOException {
        DeleteLimit deleteLimit = deleteLimit(DeleteLimit.NONE);
        traffic.estimateBaseline(json || Sides.isSet(from) || Sides.isSet(to));
        Side source = sides.open(from, selection());
        Side destination = sides.openToChange(to);
        Summary ofSource = source.summary();
        Summary ofDestination = destination.summary();
        SyncResult done = sync(source, ofSource, destination, ofDestination, deleteLimit);
        done.unverified().ifPresent(reason -> terminal.note("Not verified: " + reason + "."));
        SyncResult.Changes changes = done.ours();
        report(
                new SyncTotals(
                        changes.added(),
                        changes.deleted(),
                        changes.replaced(),
                        done.extra(),
                        done.conflicts(),
                        dryRun,
                        done.unverified().isEmpty()),
                traffic.against(ofSource, ofDestination));
        return done.conflicts() == 0 ? Cli.SAME : Cli.DIFFERENT;
    }

    private RowSelection selection() {
        if (script != null) {
            throw new CommandFailure("--sql is for a sync to a database table");
        }
        if (!TableUrl.isOne(from)) {
            tableOptions.requireTable(sides.key());
        }
        RowSelection selection = tableOptions.selection(from);
        if (Sides.isSet(from) && !selection.equals(RowSelection.ALL)) {
            throw new CommandFailure("A set's rows are copied whole to another set");
        }
        if (delete && selection.where() != null) {
            throw new CommandFailure("With --where, --delete would delete all of the set's other rows");
        }
        return selection;
    }

    private SyncResult sync(
            Side source, Summary ofSource, Side destination, Summary ofDestination, DeleteLimit deleteLimit)
            throws IOException {
        SyncProgress progress = new SyncProgress(terminal);
        SyncOptions options = sides.options(RecordMatch.EXACT, deleteLimit, progress);
        // TO is "our" side, which pulls from FROM.
        Repair repair = new Repair(
                destination,
                source,
                delete ? Direction.MIRROR : Direction.PULL,
                ofDestination.size() == 0 && !dryRun ? options.forFirstFill() : options);
        Repair.Preview preview;
        try (progress) {
            if (!dryRun) {
                return repair.run(ofSource, ofDestination);
            }
            preview = repair.preview();
        } catch (CommandFailure e) {
            throw e.afterStoring(progress.storedInSets());
        }
        if (!json) {
            Drift plan =
                    Drift.of(preview.writes().stream().map(RecordPair::swapped).toList());
            new DriftReport(plan, sides.key(), limit.most()).lines().forEach(terminal::print);
        }
        return preview.result();
    }

    private DeleteLimit deleteLimit(DeleteLimit byDefault) {
        if (maxDelete != null && !delete) {
            throw new CommandFailure("--max-delete limits --delete, which was not given");
        }
        try {
            return maxDelete == null ? byDefault : DeleteLimit.parse(maxDelete);
        } catch (IllegalArgumentException e) {
            throw new CommandFailure("--max-delete: " + e.getMessage());
        }
    }

    private static String advice(SyncException.Reason reason) {
        return switch (reason) {
            case TOO_MANY_DELETIONS -> " (--max-delete). Nothing was changed";
            case SOURCE_EMPTY -> ". If that is meant, pass --max-delete 100%";
            case SOURCE_FILLING, CONFLICT, DESTINATION_CHANGED, INCONSISTENT_SIDE, DIFFERENT_KINDS -> "";
        };
    }

    private void report(SyncTotals result, Traffic.Cost cost) {
        if (json) {
            terminal.printJson(new Result(result, cost));
            return;
        }
        result.noteExtra(terminal, "record");
        if (result.conflicting() > 0) {
            terminal.note("Not in sync: kept " + Formatting.count(result.conflicting(), "record")
                    + " of which the source has another version. See --delete.");
        }
        terminal.note(String.format(
                Locale.ROOT,
                "%s%,d added, %,d deleted, %,d replaced%s",
                dryRun ? "Dry run: " : "",
                result.added(),
                result.deleted(),
                result.replaced(),
                traffic.isEmpty() ? "" : "; " + cost.describe()));
    }
}
