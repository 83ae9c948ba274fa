package dev.negentropy.cli.sides;

import dev.negentropy.cli.terminal.CommandFailure;
import dev.negentropy.cli.terminal.Terminal;
import dev.negentropy.records.RecordMatch;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sync.DeleteLimit;
import dev.negentropy.sync.SyncListener;
import dev.negentropy.sync.SyncOptions;
import dev.negentropy.sync.side.Side;
import dev.negentropy.tables.TableColumns;
import dev.negentropy.tables.TableRow;
import java.net.URI;
import java.util.LinkedHashMap;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Opens the two sides of a command, each a file or a set's URL, in the order given. */
public final class Sides {

    private final Traffic traffic;

    @Mixin
    private final FileInput files;

    @Mixin
    private final Credentials credentials;

    @Option(
            names = "--second-token",
            paramLabel = "TOKEN",
            description = "For the second URL, if it is another service's. Default: NEGENTROPY_SECOND_TOKEN.")
    private @Nullable String secondToken;

    private @Nullable URI firstService;
    private boolean standardInputRead;

    public Sides(Terminal terminal, Traffic traffic) {

        this.traffic = traffic;
        this.files = new FileInput(terminal);
        this.credentials = new Credentials(terminal);
    }

    public Optional<TableColumns> table() {
        return files.table();
    }

    /** Returns options that keep all differences in memory, to report them, and that take rows with one key for versions of one row. */
    public SyncOptions options(RecordMatch match, DeleteLimit deleteLimit, SyncListener listener) {
        Function<SetRecord, Object> identity = table().map(Sides::identityIn).orElse(null);
        return new SyncOptions(match, identity, Long.MAX_VALUE, deleteLimit, false, listener);
    }

    /** Opens a side that must exist. */
    public Side open(String argument) {
        if (ServiceUrl.isUrl(argument)) {
            return set(ServiceUrl.parse(argument)).required();
        }
        FileName name = new FileName(argument);
        if (name.isStandard() && standardInputRead) {
            throw new CommandFailure("Only one side can be standard input");
        }
        standardInputRead |= name.isStandard();
        return files.records(name);
    }

    /** Opens a side that is to be changed, and that is empty if it does not exist yet. */
    public Side openToChange(String argument) {
        if (ServiceUrl.isUrl(argument)) {
            return set(ServiceUrl.parse(argument));
        }
        FileName name = new FileName(argument);
        if (name.isStandard() || table().isPresent()) {
            throw new CommandFailure(
                    "The destination must be a set or a file of records, not a table export or a pipe");
        }
        // Refuses a name that says no format before any work is done.
        name.formatToWrite();
        return name.exists() ? files.records(name) : new FileSide(name, new LinkedHashMap<>());
    }

    private SetSide set(ServiceUrl address) {
        if (firstService == null) {
            firstService = address.service();
        }
        String token = address.service().equals(firstService)
                ? credentials.tokenFor(address)
                : credentials.secondTokenFor(address, secondToken);
        return new SetSide(address, new ServiceClient(address, token, traffic));
    }

    private static Function<SetRecord, Object> identityIn(TableColumns columns) {
        return record ->
                TableRow.of(record).<Object>flatMap(row -> row.key(columns)).orElse(record.id());
    }
}
