package dev.negentropy.sync.side;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.SetRecord;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One of the two copies that are compared: a set here, a set elsewhere, a file or a caller's store. Others may write to
 * it meanwhile. Its methods block, and are called from one thread. Its {@code toString} names it in messages.
 */
public interface Side {

    /** Returns its totals as they are now. */
    Summary summary() throws IOException;

    /** Opens a snapshot of its items, for the protocol. */
    Party openParty() throws IOException;

    /** Returns its next records in the order of their items, from the start if {@code after} is null. */
    RecordPage read(@Nullable Item after) throws IOException;

    /** Returns the first of the records that have these distinct ids, in the same order. There are at most 2,000 ids. */
    RecordPage fetch(List<Id> ids) throws IOException;

    /** Deletes some records and adds others, all or none. A record that is replaced is in both lists. */
    void write(List<SetRecord> delete, List<SetRecord> add) throws IOException;

    /** Saves the writes, for a side that is saved as a whole. */
    default void commit() throws IOException {}

    /** Creates the side if need be, and notes whether it is still being filled for the first time. */
    default void markFilling(boolean filling) throws IOException {}

    /** Creates the side if need be, as one that holds versions of keys. It is called only while the side is new. */
    default void makeKeyed() throws IOException {}

    /** Returns those of at most 2,000 ids that a keyed side neither holds nor knows to be superseded. */
    List<Id> wanted(List<Id> ids) throws IOException;

    /** Stores each version that is later than the one that a keyed side holds of its key, and returns how many were. */
    long merge(List<SetRecord> versions) throws IOException;

    /** Tells whether {@link #write} can delete versions of keys. A keyed set cannot, since a peer would undo it. */
    default boolean canDeleteVersions() {
        return false;
    }
}
