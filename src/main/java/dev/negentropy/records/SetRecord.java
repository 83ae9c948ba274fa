package dev.negentropy.records;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * One member of a set. It is immutable. Two records are the same if they are {@linkplain #equals equal}, which is
 * when their ids, timestamps and payloads all are.
 *
 * @param item what the protocol sees: the timestamp and the id
 * @param payload the content, or null if only the id is stored
 * @param key in a keyed set, what the record is a version of, and otherwise null. A version with no payload is a deletion
 */
public record SetRecord(
        Item item, @Nullable Payload payload, @Nullable String key) {

    /** What a record counts for besides its payload: its timestamp and its id. */
    public static final int ITEM_BYTES = Long.BYTES + Id.BYTES;

    /** The longest key, in bytes of UTF-8. */
    public static final int MAX_KEY_BYTES = 1024;

    /** Makes a record from all its parts.
     *
     * @param item its timestamp and id
     * @param payload its content, or null
     * @param key its key, or null
     * @throws IllegalArgumentException if it has a key, and its id is not the one that {@link #version} derives */
    public SetRecord {
        if (key != null && !item.id().equals(versionId(key, item.timestamp(), payload))) {
            throw new IllegalArgumentException("The id is not the one derived from the key, timestamp and payload");
        }
    }

    /** Makes a record that has no key.
     *
     * @param item its timestamp and id
     * @param payload its content, or null */
    public SetRecord(Item item, @Nullable Payload payload) {
        this(item, payload, null);
    }

    /** Makes a version of a key, for a keyed set. Of two versions, the one with the greater item wins.
     *
     * @param key 1 to 1,024 bytes of UTF-8
     * @param timestamp in epoch milliseconds. To win, it must be greater than that of the version that is held
     * @param payload the value, or null for a deletion
     * @return the record, whose id is derived from all three
     * @throws IllegalArgumentException if the key is empty, too long, or not valid Unicode */
    public static SetRecord version(String key, long timestamp, @Nullable Payload payload) {
        return new SetRecord(new Item(timestamp, versionId(key, timestamp, payload)), payload, key);
    }

    /**
     * Makes a record whose id is the SHA-256 of its payload, as the service does when it is given no id.
     *
     * @param timestamp unsigned, in any unit that all copies of the set share
     * @param payload is not copied, and must not be changed
     * @return the record
     */
    public static SetRecord of(long timestamp, byte[] payload) {
        return new SetRecord(new Item(timestamp, Id.sha256(payload)), new Payload(payload));
    }

    /** {@return the id, which no other record of the set has} */
    public Id id() {
        return item.id();
    }

    /** {@return the payload's size in bytes, or 0 if there is none} */
    public int payloadLength() {
        return payload == null ? 0 : payload.bytes().length;
    }

    /** {@return what the record counts for against a quota: its payload, its key, and 40 bytes} */
    public long bytes() {
        return (long) ITEM_BYTES + payloadLength() + (key == null ? 0 : key.getBytes(UTF_8).length);
    }

    /** {@return whether it is the version of a key that says that the key is deleted} */
    public boolean isDeletion() {
        return key != null && payload == null;
    }

    private static Id versionId(String key, long timestamp, @Nullable Payload payload) {
        byte[] utf8 = key.getBytes(UTF_8);
        if (utf8.length == 0 || utf8.length > MAX_KEY_BYTES) {
            throw new IllegalArgumentException("A key is 1 to 1,024 bytes of UTF-8, not " + utf8.length);
        }
        if (!new String(utf8, UTF_8).equals(key)) {
            throw new IllegalArgumentException("A key must be valid Unicode");
        }
        byte[] value = payload == null ? new byte[0] : payload.bytes();
        return Id.sha256(ByteBuffer.allocate(Long.BYTES + Short.BYTES + utf8.length + 1 + value.length)
                .putLong(timestamp)
                .putShort((short) utf8.length)
                .put(utf8)
                .put((byte) (payload == null ? 0 : 1))
                .put(value)
                .array());
    }
}
