package dev.negentropy.sync;

import dev.negentropy.protocol.Id;
import dev.negentropy.records.SetRecord;
import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Records that the caller keeps, in a map, a file or a database of its own, and wants synced with a set. No two have the same id or, for a keyed set, the same key. A sync calls these methods from its own thread, one at a time.
 */
public interface RecordStore {

    /**
     * Views a map as a store. Changes are written through to it.
     *
     * @param records by their ids
     * @return the store, which is as safe for threads as the map is
     */
    static RecordStore of(Map<Id, SetRecord> records) {
        return new MapStore(records);
    }

    /**
     * Visits every record, in any order. A sync does this a few times, to compare and to verify.
     *
     * @param action takes each record once
     * @throws IOException if not all can be read
     */
    void forEach(Consumer<SetRecord> action) throws IOException;

    /**
     * Looks records up.
     *
     * @param ids at most a few thousand, all distinct
     * @return the records that have them, in any order
     * @throws IOException if they cannot be read
     */
    Collection<SetRecord> fetch(List<Id> ids) throws IOException;

    /**
     * Deletes some records and then adds others. Do it in one transaction: a record that is replaced is in both lists,
     * and a failure between the two would lose it.
     *
     * @param delete ids that the store holds
     * @param add records whose ids it then does not hold
     * @throws IOException if nothing was changed
     */
    void replace(List<Id> delete, List<SetRecord> add) throws IOException;
}
