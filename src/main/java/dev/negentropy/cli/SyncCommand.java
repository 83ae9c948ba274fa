package dev.negentropy.cli;

import dev.negentropy.records.SetRecord;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "sync",
        description = {
            "Copy to one file or set what it lacks of another.",
            "FROM is never changed, and nothing is deleted or replaced without --delete."
                    + " Exits with 0 if TO then holds all of FROM, 1 if it has other versions of some, and 2 on trouble."
        })
final class SyncCommand extends Subcommand {

    private final Traffic traffic = new Traffic();

    @Parameters(index = "0", paramLabel = "FROM", description = "A file, - for standard input, or a set's URL.")
    private String from = "";

    @Parameters(index = "1", paramLabel = "TO", description = "A file or a set's URL. It is created if need be.")
    private String to = "";

    @Option(names = "--delete", description = "Make TO equal to FROM: delete its extras, and replace what has changed.")
    private boolean delete;

    @Option(names = "--dry-run", description = "Show what would be done, and change nothing.")
    private boolean dryRun;

    @Mixin
    private final Sides sides;

    /**
     * How many records met each fate.
     *
     * @param extra kept, though the source lacks them
     * @param conflicting kept, though the source has other versions
     */
    private record Result(
            int added,
            int deleted,
            int replaced,
            int extra,
            int conflicting,
            boolean dryRun,
            Traffic.Summary traffic) {}

    SyncCommand(Terminal terminal) {
        super(terminal);
        this.sides = new Sides(terminal, traffic);
    }

    @Override
    public Integer call() {
        Side source = sides.open(from);
        Side destination = sides.openToChange(to);
        if (delete && source.size() == 0 && destination.size() > 0) {
            throw new Failure("The source is empty, as a failed export would be, so --delete would delete everything");
        }
        Drift drift = Drift.of(Comparison.ofRecords(destination, source, terminal), sides.table());
        Drift plan = delete ? drift : new Drift(List.of(), drift.added(), List.of());
        if (!dryRun) {
            apply(plan, destination);
        } else if (!json) {
            new DriftReport(plan, sides.table()).lines().forEach(terminal::print);
        }
        Result result = new Result(
                plan.added().size(),
                plan.removed().size(),
                plan.changed().size(),
                drift.removed().size() - plan.removed().size(),
                drift.changed().size() - plan.changed().size(),
                dryRun,
                traffic.against(source, destination));
        report(result);
        return result.conflicting() == 0 ? Cli.SAME : Cli.DIFFERENT;
    }

    private static void apply(Drift plan, Side destination) {
        Stream<SetRecord> additions =
                Stream.concat(plan.added().stream(), plan.changed().stream().map(Drift.Change::to));
        Stream<SetRecord> deletions =
                Stream.concat(plan.removed().stream(), plan.changed().stream().map(Drift.Change::from));
        destination.change(
                additions.toList(), deletions.map(record -> record.item().id()).toList());
    }

    private void report(Result result) {
        if (json) {
            terminal.printJson(result);
            return;
        }
        if (result.extra() > 0) {
            terminal.note("Kept " + Words.count(result.extra(), "record") + " that the source lacks. See --delete.");
        }
        if (result.conflicting() > 0) {
            terminal.note("Not in sync: kept " + Words.count(result.conflicting(), "record")
                    + " of which the source has another version. See --delete.");
        }
        terminal.note(String.format(
                Locale.ROOT,
                "%s%,d added, %,d deleted, %,d replaced%s",
                dryRun ? "Dry run: " : "",
                result.added(),
                result.deleted(),
                result.replaced(),
                traffic.isEmpty() ? "" : "; " + result.traffic().describe()));
    }
}
