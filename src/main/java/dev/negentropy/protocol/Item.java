package dev.negentropy.protocol;

import static java.util.Objects.requireNonNull;

/**
 * One member of a set. Items order by timestamp, then by id.
 *
 * @param timestamp unsigned, in any unit that both parties share
 * @param id what the protocol reports. Fingerprints cover ids alone, so an id must always come with the same timestamp
 */
public record Item(long timestamp, Id id) implements Comparable<Item> {

    /** The unsigned value 2^64-2. The one above it stands for infinity. */
    public static final long MAX_TIMESTAMP = -2L;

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
