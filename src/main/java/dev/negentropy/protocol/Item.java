package dev.negentropy.protocol;

import static java.util.Objects.requireNonNull;

/**
 * One member of a set, as the protocol sees it. An item is immutable, and items are ordered by timestamp, then by id.
 *
 * @param timestamp unsigned, in any unit that both parties share
 * @param id what the protocol reports. Fingerprints cover ids alone, so an id must always come with the same timestamp
 */
public record Item(long timestamp, Id id) implements Comparable<Item> {

    /** The greatest timestamp, 2^64-2 as an unsigned value. The protocol reserves 2^64-1 for infinity. */
    public static final long MAX_TIMESTAMP = -2L;

    /**
     * Creates an item.
     *
     * @param timestamp unsigned, at most {@link #MAX_TIMESTAMP}
     * @param id the item's id
     * @throws NegentropyException.ReservedTimestamp if the timestamp is 2^64-1, which is {@code -1L}
     */
    public Item {
        requireNonNull(id, "id");
        if (timestamp == Bound.INFINITE_TIMESTAMP) {
            throw new NegentropyException.ReservedTimestamp();
        }
    }

    @Override
    public int compareTo(Item other) {
        return timestamp == other.timestamp ? id.compareTo(other.id) : Long.compareUnsigned(timestamp, other.timestamp);
    }

    @Override
    public String toString() {
        return Long.toUnsignedString(timestamp) + ":" + id;
    }
}
