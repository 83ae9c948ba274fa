package dev.negentropy.evolu;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.Payload;
import dev.negentropy.records.SetRecord;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * The hash of an owner's write key, and the records in which the owner's set stores it and the changes written with it.
 *
 * <p>Peers take the union of two sets, so two instances must never give one id to different records, and must read the
 * union alike:
 *
 * <ul>
 *   <li>A key's record has the timestamp 0, and an id that starts with the time of its first use. So the set's first
 *       record holds the key that any instance saw first, and only that key counts.
 *   <li>A change's record has the change's clock as its timestamp. Its id is the node, 8 bytes of the content's hash,
 *       and 16 bytes of a hash of all those and the key. So the item alone tells whether a record is a change that was
 *       written with the key that counts. Any other record is ignored.
 * </ul>
 */
record KeyHash(Id hash) {
    static final long RECORD_TIMESTAMP = 0;

    /** Returns the key that a record holds, if it is a key's record. */
    static Optional<KeyHash> storedIn(SetRecord record) {
        return Optional.ofNullable(record.payload())
                .filter(payload -> payload.bytes().length == Id.BYTES)
                .map(payload -> new KeyHash(Id.of(payload.bytes())))
                .filter(key -> key.toRecord(record.id().word0()).equals(record));
    }

    /** Compares in constant time. */
    boolean matches(KeyHash other) {
        return MessageDigest.isEqual(hash.toBytes(), other.hash.toBytes());
    }

    SetRecord toRecord(long firstUseMillis) {
        Id tag = tag(RECORD_TIMESTAMP, firstUseMillis, 0);
        return new SetRecord(
                new Item(RECORD_TIMESTAMP, new Id(firstUseMillis, tag.word0(), tag.word1(), tag.word2())),
                new Payload(hash.toBytes()));
    }

    SetRecord recordOf(Change change) {
        return new SetRecord(itemOf(change.ref()), change.content());
    }

    Item itemOf(Change.Ref change) {
        Timestamp timestamp = change.timestamp();
        Id tag = tag(timestamp.clock(), timestamp.node(), change.contentHash());
        return new Item(timestamp.clock(), new Id(timestamp.node(), change.contentHash(), tag.word0(), tag.word1()));
    }

    /** Returns the changes among some items that were written with this key: in order, and one for each timestamp. */
    List<Change.Ref> changesAmong(List<Item> items) {
        Map<Timestamp, Change.Ref> changes = new TreeMap<>();
        for (Item item : items) {
            Timestamp timestamp = new Timestamp(item.timestamp(), item.id().word0());
            Change.Ref change = new Change.Ref(timestamp, item.id().word1());
            if (timestamp.millis() <= Timestamp.MAX_MILLIS && itemOf(change).equals(item)) {
                changes.putIfAbsent(timestamp, change);
            }
        }
        return List.copyOf(changes.values());
    }

    private Id tag(long first, long second, long third) {
        return Id.sha256(ByteBuffer.allocate(Id.BYTES + 3 * Long.BYTES)
                .put(hash.toBytes())
                .putLong(first)
                .putLong(second)
                .putLong(third)
                .array());
    }
}
