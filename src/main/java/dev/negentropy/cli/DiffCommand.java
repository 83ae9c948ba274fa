package dev.negentropy.cli;

import dev.negentropy.cli.sides.Sides;
import dev.negentropy.cli.sides.Traffic;
import dev.negentropy.cli.terminal.Terminal;
import dev.negentropy.records.RecordMatch;
import dev.negentropy.sync.Comparison;
import dev.negentropy.sync.DeleteLimit;
import dev.negentropy.sync.side.Side;
import java.io.IOException;
import java.util.Locale;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "diff",
        description = {
            "Show how two files or sets differ.",
            "Marks what only A has (-), what only B has (+) and what has changed (~)."
                    + " Exits with 0 if they are the same, 1 if they differ and 2 on trouble."
        })
final class DiffCommand extends Subcommand {

    private final Traffic traffic = new Traffic();

    @Parameters(index = "0", paramLabel = "A", description = "A file, - for standard input, or a set's URL.")
    private String first = "";

    @Parameters(index = "1", paramLabel = "B", description = "Likewise.")
    private String second = "";

    @Option(names = "--ids-only", description = "Take records for the same if their ids are.")
    private boolean idsOnly;

    @Mixin
    private final Sides sides;

    DiffCommand(Terminal terminal) {
        super(terminal);
        this.sides = new Sides(terminal, traffic);
    }

    @Override
    public Integer call() throws IOException {
        Side a = sides.open(first);
        Side b = sides.open(second);
        try (Comparison comparison = compare(a, b)) {
            return report(comparison);
        }
    }

    private Comparison compare(Side a, Side b) throws IOException {
        RecordMatch match = idsOnly ? RecordMatch.ID_ONLY : RecordMatch.EXACT;
        try (SyncProgress progress = new SyncProgress(terminal)) {
            return Comparison.of(a, b, sides.options(match, DeleteLimit.NONE, progress));
        }
    }

    private int report(Comparison comparison) {
        Drift drift = Drift.of(comparison.pairs());
        DriftReport report = new DriftReport(drift, sides.table());
        Traffic.Cost cost = traffic.against(comparison.summaryOfA(), comparison.summaryOfB());
        if (!idsOnly && !comparison.isConfirmed()) {
            terminal.note("A set was written throughout, so checksums could not confirm the result.");
        }
        if (json) {
            Map<String, Object> result = report.json();
            result.put("traffic", cost);
            terminal.printJson(result);
        } else {
            report.lines().forEach(terminal::print);
            terminal.note(summary(drift) + (traffic.isEmpty() ? "" : "; " + cost.describe()));
        }
        return drift.isEmpty() ? Cli.SAME : Cli.DIFFERENT;
    }

    private static String summary(Drift drift) {
        return drift.isEmpty()
                ? "No differences"
                : String.format(
                        Locale.ROOT,
                        "%,d added, %,d removed, %,d changed",
                        drift.added().size(),
                        drift.removed().size(),
                        drift.changed().size());
    }
}
