package dev.negentropy.evolu;

import dev.negentropy.protocol.Id;
import java.nio.ByteBuffer;

/**
 * The identity of a change, and the bound of a range. Timestamps are ordered as their 16 bytes are.
 *
 * @param clock 48 bits of epoch milliseconds, then 16 of a counter
 * @param node the device that made the change
 */
record Timestamp(long clock, long node) implements Comparable<Timestamp> {
    static final long MAX_MILLIS = (1L << 48) - 2;
    static final int MAX_COUNTER = 0xFFFF;

    /** Greater than any other. It is the last range's bound, and is never sent. */
    static final Timestamp INFINITY = new Timestamp(-1, -1);

    static Timestamp of(long millis, int counter, long node) {
        return new Timestamp(millis << Short.SIZE | counter, node);
    }

    long millis() {
        return clock >>> Short.SIZE;
    }

    int counter() {
        return (int) (clock & MAX_COUNTER);
    }

    /** Returns the fingerprint of a range that holds only this timestamp. */
    Fingerprint fingerprint() {
        Id hash = Id.sha256(
                ByteBuffer.allocate(2 * Long.BYTES).putLong(clock).putLong(node).array());
        return new Fingerprint(hash.word0(), (int) (hash.word1() >>> Integer.SIZE));
    }

    @Override
    public int compareTo(Timestamp other) {
        return clock == other.clock ? Long.compareUnsigned(node, other.node) : Long.compareUnsigned(clock, other.clock);
    }
}
