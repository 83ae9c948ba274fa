package dev.negentropy.cli;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.negentropy.cli.sides.Credentials;
import dev.negentropy.cli.sides.FileInput;
import dev.negentropy.cli.sides.FileName;
import dev.negentropy.cli.sides.RowSide;
import dev.negentropy.cli.sides.ServiceClient;
import dev.negentropy.cli.sides.ServiceUrl;
import dev.negentropy.cli.sides.Traffic;
import dev.negentropy.cli.terminal.CommandFailure;
import dev.negentropy.cli.terminal.ProgressBar;
import dev.negentropy.cli.terminal.Terminal;
import dev.negentropy.client.RefusedException;
import dev.negentropy.client.SetRoutes;
import dev.negentropy.client.WriteResult;
import dev.negentropy.records.SetRecord;
import dev.negentropy.tables.ColumnChoice;
import dev.negentropy.tables.Table;
import java.io.IOException;
import java.util.Collection;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicLong;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "import",
        description = {
            "Add a file's records to a set, or its Nostr events to the relay.",
            "It is safe to run again. Exits with 1 if the relay refused any event."
        })
final class ImportCommand extends Subcommand {

    @Parameters(index = "0", paramLabel = "FILE", description = "A file, or - for standard input.")
    private String file = "";

    @Parameters(index = "1", paramLabel = "URL", description = "Ends in /v1/sets/NAME, or in /v1/events.")
    private String url = "";

    @Mixin
    private final FileInput files;

    @Mixin
    private final Credentials credentials;

    record Result(
            long added,
            long duplicates,
            long refused,
            @JsonInclude(JsonInclude.Include.NON_DEFAULT) long superseded) {}

    ImportCommand(Terminal terminal) {
        super(terminal);
        this.files = new FileInput(terminal);
        this.credentials = new Credentials(terminal);
    }

    @Override
    public Integer call() {
        FileName name = new FileName(file);
        ServiceUrl address = ServiceUrl.parse(url);
        ServiceClient service = new ServiceClient(address, credentials.tokenFor(address), new Traffic());
        Result result = address.isEvents() ? importEvents(name, service) : importRecords(name, address, service.set());
        if (json) {
            terminal.printJson(result);
        } else {
            terminal.note(String.format(
                    Locale.ROOT,
                    "%,d added, %,d already there, %,d refused%s",
                    result.added(),
                    result.duplicates(),
                    result.refused(),
                    result.superseded() == 0
                            ? ""
                            : String.format(Locale.ROOT, ", %,d superseded", result.superseded())));
        }
        return result.refused() == 0 ? Cli.SAME : Cli.DIFFERENT;
    }

    private Result importEvents(FileName name, ServiceClient service) {
        if (!files.key().isEmpty()) {
            throw new CommandFailure("--key is for a set, not for events");
        }
        return files.signedText(name, new EventImport(service, terminal)::publish);
    }

    private Result importRecords(FileName name, ServiceUrl address, SetRoutes set) {
        if (files.key().isEmpty()) {
            Collection<SetRecord> records = files.records(name).records();
            return upload(records, records.stream().anyMatch(record -> record.key() != null), address, set);
        }
        try (Table table = files.table(name, files.key(), new Traffic());
                RowSide rows = files.rows(table, files.key(), ColumnChoice.ALL)) {
            checkNoRowHasChanged(rows, address, set);
            return upload(rows.records(), false, address, set);
        }
    }

    /** An import only adds, so the set would hold both versions. */
    private void checkNoRowHasChanged(RowSide rows, ServiceUrl address, SetRoutes set) {
        try {
            rows.firstChangedIn(set.asSide(address.toString(), true)).ifPresent(key -> {
                throw new CommandFailure(address + " holds another version of the row " + key
                        + ", so nothing was imported. To replace rows, use sync --delete");
            });
        } catch (IOException e) {
            if (!(e instanceof RefusedException refused && refused.status() == 403)) {
                throw CommandFailure.of(address, e);
            }
            terminal.note(
                    "The token may not read the set, so rows are added without a check for older versions of them.");
        }
    }

    private Result upload(Collection<SetRecord> records, boolean keyed, ServiceUrl address, SetRoutes set) {
        AtomicLong added = new AtomicLong();
        try (ProgressBar progress = new ProgressBar(terminal, "Uploading", records.size())) {
            WriteResult total = set.addAll(records, keyed, batch -> {
                added.addAndGet(batch.added());
                progress.advance(batch.added() + batch.duplicates() + batch.superseded());
            });
            return new Result(total.added(), total.duplicates(), 0, total.superseded());
        } catch (IOException e) {
            throw CommandFailure.of(address, e).afterStoring(added.get());
        }
    }
}
