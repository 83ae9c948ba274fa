package dev.negentropy.records;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import org.jspecify.annotations.Nullable;

/**
 * One member of a set. It is immutable. Two records are the same if they are {@linkplain #equals equal}, which is
 * when their ids, timestamps and payloads all are.
 *
 * @param item what the protocol sees: the timestamp and the id
 * @param payload the content, or null if only the id is stored
 */
public record SetRecord(Item item, @Nullable Payload payload) {

    /** What a record counts for besides its payload: its timestamp and its id. */
    public static final int ITEM_BYTES = Long.BYTES + Id.BYTES;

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

    /** {@return what the record counts for against a quota: its payload, and 40 bytes} */
    public long bytes() {
        return (long) ITEM_BYTES + payloadLength();
    }
}
