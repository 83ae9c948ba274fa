package dev.negentropy.cli;

import dev.negentropy.cli.sides.Credentials;
import dev.negentropy.cli.sides.FileName;
import dev.negentropy.cli.sides.RecordWriter;
import dev.negentropy.cli.sides.ServiceClient;
import dev.negentropy.cli.sides.ServiceUrl;
import dev.negentropy.cli.sides.SetSide;
import dev.negentropy.cli.sides.Traffic;
import dev.negentropy.cli.terminal.CommandFailure;
import dev.negentropy.cli.terminal.Formatting;
import dev.negentropy.cli.terminal.ProgressBar;
import dev.negentropy.cli.terminal.Terminal;
import dev.negentropy.records.io.RecordFormat;
import dev.negentropy.sync.RecordCursor;
import dev.negentropy.sync.side.Summary;
import dev.negentropy.tables.Table;
import dev.negentropy.tables.files.TableWriter;
import java.io.IOException;
import java.io.Writer;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "export", description = "Write a set's records, or the relay's Nostr events, oldest first.")
final class ExportCommand extends Subcommand {

    @Parameters(index = "0", paramLabel = "URL", description = "Ends in /v1/sets/NAME, or in /v1/events.")
    private String url = "";

    @Parameters(
            index = "1",
            arity = "0..1",
            paramLabel = "FILE",
            description = "Ends in .jsonl or, for a set, .csv or .json; then .gz if you like."
                    + " Default: JSON Lines on standard output.")
    private String file = "-";

    @Option(names = "--filter", paramLabel = "JSON", description = "Only the events that match this Nostr filter.")
    private @Nullable String filter;

    @Option(names = "--table", description = "Write the rows of the table that the set holds, and not its records.")
    private boolean table;

    @Mixin
    private final Credentials credentials;

    ExportCommand(Terminal terminal) {
        super(terminal);
        this.credentials = new Credentials(terminal);
    }

    @Override
    public Integer call() throws IOException {
        ServiceUrl address = ServiceUrl.parse(url);
        FileName name = new FileName(file);
        ServiceClient service = new ServiceClient(address, credentials.tokenFor(address), new Traffic());
        // A bar would be drawn across the records.
        Terminal shown = name.isStandard() ? terminal.withoutProgress() : terminal;
        AtomicLong count = new AtomicLong();
        if (address.isEvents() && table) {
            throw new CommandFailure("--table is for a set, not for events");
        } else if (address.isEvents()) {
            if (name.format().filter(RecordFormat.CSV::equals).isPresent()) {
                throw new CommandFailure("Events are written as JSON Lines, not as CSV");
            }
            EventExport events = new EventExport(service, shown, filter == null ? "{}" : filter);
            name.write(terminal, out -> count.set(events.writeTo(out)));
        } else if (filter == null) {
            RecordFormat format = name.formatToWrite();
            SetSide set = new SetSide(address, service).required();
            name.write(
                    terminal,
                    out -> count.set(table ? exportTable(set, format, out) : export(set, format, out, shown)));
        } else {
            throw new CommandFailure("--filter is for events, not for a set");
        }
        if (json && !name.isStandard()) {
            terminal.printJson(Map.of("exported", count.get()));
        } else {
            terminal.note(Formatting.count(count.get(), address.isEvents() ? "event" : table ? "row" : "record")
                    + " exported");
        }
        return Cli.SAME;
    }

    private static long export(SetSide set, RecordFormat format, Writer out, Terminal terminal) throws IOException {
        Summary summary = set.summary();
        RecordWriter writer = RecordWriter.begin(format, summary.keyed(), out);
        try (ProgressBar progress = new ProgressBar(terminal, "Downloading", summary.size())) {
            RecordCursor.overAll(set, summary).forEach(record -> {
                writer.append(record);
                progress.advance(1);
            });
        }
        return writer.end();
    }

    private static long exportTable(SetSide set, RecordFormat format, Writer out) throws IOException {
        try (Table rows = set.asTable()) {
            return TableWriter.write(rows, format, out);
        }
    }
}
