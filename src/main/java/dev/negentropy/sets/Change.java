package dev.negentropy.sets;

import dev.negentropy.protocol.IdPatterns;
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

    static Change adding(List<SetRecord> records) {
        return new Change(
                true,
                records.stream().map(SetRecord::item).toList(),
                Checksum.EMPTY.plus(records),
                records.stream().mapToLong(SetRecord::bytes).sum());
    }

    boolean addsPatternedIds() {
        return added && IdPatterns.foundIn(items.size(), i -> items.get(i).id());
    }
}
