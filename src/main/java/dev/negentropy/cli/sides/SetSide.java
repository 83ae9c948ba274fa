package dev.negentropy.cli.sides;

import dev.negentropy.cli.terminal.CommandFailure;
import dev.negentropy.client.SetRoutes;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sync.RecordCursor;
import dev.negentropy.sync.side.Party;
import dev.negentropy.sync.side.RecordPage;
import dev.negentropy.sync.side.Side;
import dev.negentropy.sync.side.Summary;
import dev.negentropy.tables.Table;
import dev.negentropy.tables.TableRow;
import dev.negentropy.tables.spill.SpooledTable;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A set on a service. It names its URL in every failure, since a command can have two. */
public final class SetSide implements Side {

    private static final int SAMPLE_RECORDS = 20;

    private final ServiceUrl address;
    private final SetRoutes routes;
    private final Side set;

    /** A set that does not exist yet is empty. */
    public SetSide(ServiceUrl address, ServiceClient service) {
        this.address = address;
        this.routes = service.set();
        this.set = routes.asSide(address.toString(), true);
    }

    /** Returns this set, unless there is none: a mistyped name must not be mistaken for an empty set. */
    public SetSide required() {
        if (summary().state() == Summary.State.ABSENT) {
            throw new CommandFailure(address + ": There is no such set");
        }
        return this;
    }

    /** Returns its first few records, and the first few of those that are dated. */
    List<SetRecord> sample() {
        Item lastUndated = new Item(0, new Id(-1, -1, -1, -1));
        return CommandFailure.naming(
                address,
                () -> Stream.concat(
                                routes.list(null, SAMPLE_RECORDS).records().stream(),
                                routes.list(lastUndated, SAMPLE_RECORDS).records().stream())
                        .toList());
    }

    /** Downloads the rows that it holds, to be compared by value. */
    public Table asTable() {
        return new SpooledTable(
                toString(),
                rows -> CommandFailure.naming(address, () -> {
                    RecordCursor.overAll(this, summary())
                            .forEach(record ->
                                    rows.append(new HashMap<>(rowIn(record).cells()), 0));
                    return true;
                }));
    }

    @Override
    public Summary summary() {
        return CommandFailure.naming(address, set::summary);
    }

    @Override
    public Party openParty() {
        Party.Remote party = (Party.Remote) CommandFailure.naming(address, set::openParty);
        return new Party.Remote() {
            @Override
            public byte[] respond(byte[] message) {
                return CommandFailure.naming(address, () -> party.respond(message));
            }

            @Override
            public void close() {
                party.close();
            }
        };
    }

    @Override
    public RecordPage read(@Nullable Item after) {
        return CommandFailure.naming(address, () -> set.read(after));
    }

    @Override
    public RecordPage fetch(List<Id> ids) {
        return CommandFailure.naming(address, () -> set.fetch(ids));
    }

    @Override
    public void write(List<SetRecord> delete, List<SetRecord> add) {
        try {
            set.write(delete, add);
        } catch (IOException e) {
            throw CommandFailure.of(address, e);
        }
    }

    @Override
    public void markFilling(boolean filling) {
        try {
            set.markFilling(filling);
        } catch (IOException e) {
            throw CommandFailure.of(address, e);
        }
    }

    @Override
    public void makeKeyed() {
        try {
            set.makeKeyed();
        } catch (IOException e) {
            throw CommandFailure.of(address, e);
        }
    }

    @Override
    public List<Id> wanted(List<Id> ids) {
        return CommandFailure.naming(address, () -> set.wanted(ids));
    }

    @Override
    public long merge(List<SetRecord> versions) {
        return CommandFailure.naming(address, () -> set.merge(versions));
    }

    @Override
    public String toString() {
        return address.toString();
    }

    private TableRow rowIn(SetRecord record) {
        return TableRow.of(record)
                .orElseThrow(() -> new CommandFailure(address + ": The record " + record.id()
                        + " is not a row of a table. Tables are stored by sync --key"));
    }
}
