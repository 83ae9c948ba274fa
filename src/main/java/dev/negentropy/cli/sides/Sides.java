package dev.negentropy.cli.sides;

import dev.negentropy.cli.terminal.CommandFailure;
import dev.negentropy.cli.terminal.Terminal;
import dev.negentropy.records.RecordMatch;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sync.DeleteLimit;
import dev.negentropy.sync.SyncListener;
import dev.negentropy.sync.SyncOptions;
import dev.negentropy.sync.side.Side;
import dev.negentropy.sync.side.Summary;
import dev.negentropy.tables.Table;
import dev.negentropy.tables.TableRow;
import dev.negentropy.tables.jdbc.DatabaseTable;
import dev.negentropy.tables.jdbc.TableUrl;
import java.net.URI;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Opens the two sides of a command, each a file, a set or a database table, in the order given. */
public final class Sides implements AutoCloseable {
    private final Terminal terminal;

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
    private List<String> primaryKey = List.of();
    private final List<Runnable> closers = new ArrayList<>();

    public Sides(Terminal terminal, Traffic traffic) {

        this.terminal = terminal;
        this.traffic = traffic;
        this.files = new FileInput(terminal);
        this.credentials = new Credentials(terminal);
    }

    /** Returns the columns that tell rows apart. There are none if the sides are records, and not the rows of a table. */
    public List<String> key() {
        return files.key().isEmpty() ? primaryKey : files.key();
    }

    /** Returns options that keep all differences in memory, to report them, and that take rows with one key for versions of one row. */
    public SyncOptions options(RecordMatch match, DeleteLimit deleteLimit, SyncListener listener) {
        Function<SetRecord, Object> identity = key().isEmpty() ? null : identityIn(key());
        return new SyncOptions(match, identity, Long.MAX_VALUE, deleteLimit, false, listener);
    }

    /** Opens a side that must exist, as records. */
    public Side open(String argument, RowSelection selection) {
        if (TableUrl.isOne(argument) || (!ServiceUrl.isUrl(argument) && !key().isEmpty())) {
            return openRows(argument, selection);
        }
        if (ServiceUrl.isUrl(argument)) {
            return set(ServiceUrl.parse(argument)).required();
        }
        FileName name = fileToRead(argument);
        if (name.isRegular()) {
            traffic.offerBaseline(new InputFile(name, terminal, null));
        }
        return files.records(name);
    }

    private RowSide openRows(String argument, RowSelection selection) {
        try (Table table = openTable(argument, key(), selection.where())) {
            primaryKey = table.primaryKey();
            if (key().isEmpty()) {
                throw new CommandFailure(
                        table + " has no primary key. Name the columns that tell rows apart with --key");
            }
            RowSide rows = files.rows(table, key(), selection.columns());
            closers.add(rows::close);
            return rows;
        }
    }

    /** Opens a table that must exist. A file's header has the key, and a database's rows meet the condition. */
    public Table openTable(String argument, List<String> key, @Nullable String where) {
        Table table;
        if (TableUrl.isOne(argument)) {
            table = DatabaseTable.open(TableUrl.parse(argument), terminal.environment(), where);
        } else if (ServiceUrl.isUrl(argument)) {
            table = set(ServiceUrl.parse(argument)).required().asTable();
        } else {
            table = files.table(fileToRead(argument), key, traffic);
        }
        closers.add(table::close);
        return table;
    }

    /** Tells whether the argument is a set that is still being filled for the first time. */
    public boolean isFilling(String argument) {
        return isSet(argument) && set(ServiceUrl.parse(argument)).summary().state() == Summary.State.FILLING;
    }

    public static boolean isSet(String argument) {
        return !TableUrl.isOne(argument) && ServiceUrl.isUrl(argument);
    }

    /** Opens a side that is to be changed, and that is empty if it does not exist yet. */
    public Side openToChange(String argument) {
        if (ServiceUrl.isUrl(argument)) {
            return set(ServiceUrl.parse(argument));
        }
        FileName name = new FileName(argument);
        if (name.isStandard() || !key().isEmpty()) {
            throw new CommandFailure(
                    "The destination must be a set, a database table or a file of records, not a table export or a pipe");
        }
        // Refuses a name that says no format before any work is done.
        name.formatToWrite();
        return name.exists() ? files.records(name) : new FileSide(name, new LinkedHashMap<>());
    }

    @Override
    public void close() {
        closers.forEach(Runnable::run);
    }

    private FileName fileToRead(String argument) {
        FileName name = new FileName(argument);
        if (name.isStandard() && standardInputRead) {
            throw new CommandFailure("Only one side can be standard input");
        }
        standardInputRead |= name.isStandard();
        return name;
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

    static Function<SetRecord, Object> identityIn(List<String> key) {
        return record ->
                TableRow.of(record).<Object>flatMap(row -> row.key(key)).orElse(record.id());
    }
}
