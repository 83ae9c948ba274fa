package dev.negentropy.sets.store;

import dev.negentropy.protocol.IdPatterns;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.Checksum;
import dev.negentropy.records.SetRecord;
import java.util.List;
import java.util.function.Function;

/**
 * What one statement did to a set.
 *
 * @param added whether the records were added, or else deleted
 * @param checksum of those records
 * @param bytes what they count for against the quota
 * @param keys of each item in a keyed set, and otherwise empty
 */
record SetChange(boolean added, List<Item> items, Checksum checksum, long bytes, List<VersionKey> keys) {

    static SetChange adding(List<SetRecord> records) {
        return new SetChange(
                true,
                records.stream().map(SetRecord::item).toList(),
                Checksum.EMPTY.plus(records),
                records.stream().mapToLong(SetRecord::bytes).sum(),
                records.stream()
                        .filter(record -> record.key() != null)
                        .map(VersionKey::of)
                        .toList());
    }

    SetChange withKeys(Function<Item, VersionKey> keyOf) {
        return new SetChange(
                added, items, checksum, bytes, items.stream().map(keyOf).toList());
    }

    boolean addsPatternedIds() {
        return added && IdPatterns.foundIn(items.size(), i -> items.get(i).id());
    }
}
