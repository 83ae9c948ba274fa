package dev.negentropy.sets;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.Checksum;
import dev.negentropy.records.SetRecord;
import java.util.List;

/**
 * What one statement did to a set.
 *
 * @param added whether the records were added, or else deleted
 * @param checksum of those records
 * @param bytes what they count for against the quota
 */
record Change(boolean added, List<Item> items, Checksum checksum, long bytes) {

    /** What a record counts for besides its payload: its timestamp and its id. */
    static final int RECORD_BYTES = Long.BYTES + Id.BYTES;

    static Change adding(List<SetRecord> records) {
        return new Change(
                true,
                records.stream().map(SetRecord::item).toList(),
                Checksum.EMPTY.plus(records),
                records.stream()
                        .mapToLong(record -> RECORD_BYTES + record.payloadLength())
                        .sum());
    }
}
