package dev.negentropy.cli.sides;

import dev.negentropy.cli.terminal.CommandFailure;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sync.side.Party;
import dev.negentropy.sync.side.RecordPage;
import dev.negentropy.sync.side.Side;
import dev.negentropy.sync.side.Summary;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A set on a service. It names its URL in every failure, since a command can have two. */
public final class SetSide implements Side {

    private final ServiceUrl address;
    private final Side set;

    /** A set that does not exist yet is empty. */
    public SetSide(ServiceUrl address, ServiceClient service) {
        this.address = address;
        this.set = service.set().asSide(address.toString(), true);
    }

    /** Returns this set, unless there is none: a mistyped name must not be mistaken for an empty set. */
    public SetSide required() {
        if (summary().state() == Summary.State.ABSENT) {
            throw new CommandFailure(address + ": There is no such set");
        }
        return this;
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
}
