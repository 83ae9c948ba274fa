package dev.negentropy.protocol;

import java.util.function.IntFunction;

/**
 * Detects ids that are not hashes: row numbers, padded keys, counters beside a constant, and the like. It has no state,
 * and is thread-safe.
 *
 * <p>A fingerprint is made from the sum of a range's ids. Different sets of hashes never have the same sum, but
 * different sets of other ids often do: 500 + 503 = 501 + 502. So fingerprints cannot be trusted for such ids.
 *
 * <p>A hash matches each pattern less than once in 2^45 times. A pattern that shows neither in one id nor between
 * neighbours is not detected, which is why a repair also confirms by checksum.
 */
public final class IdPatterns {

    private static final int PADDING_BYTES = 16;
    private static final int SHARED_BYTES = 22;
    private static final int SHARED_NON_ZERO_BYTES = 14;

    private static final long HIGH_BITS = 0x8080_8080_8080_8080L;

    private IdPatterns() {}

    /**
     * Tells whether any id is padded, is text, or is mostly the same as the one before it.
     *
     * @param count how many ids there are
     * @param idAt returns the id at an index. The ids must be distinct, and are best given in the order of their items
     * @return whether they show a pattern that hashes do not have
     */
    public static boolean foundIn(int count, IntFunction<Id> idAt) {
        Id previous = null;
        for (int index = 0; index < count; index++) {
            Id id = idAt.apply(index);
            if (isPadded(id) || isText(id) || (previous != null && areAlike(previous, id))) {
                return true;
            }
            previous = id;
        }
        return false;
    }

    private static boolean isPadded(Id id) {
        return Integer.bitCount(equalBytes(id, Id.ZERO)) >= PADDING_BYTES;
    }

    private static boolean isText(Id id) {
        if (((id.word0() | id.word1() | id.word2() | id.word3()) & HIGH_BITS) != 0) {
            return false;
        }
        for (byte character : id.toBytes()) {
            if (character != 0 && Character.isISOControl(character)) {
                return false;
            }
        }
        return true;
    }

    /** The same id with two timestamps says nothing about how ids are made. */
    private static boolean areAlike(Id one, Id other) {
        int shared = equalBytes(one, other);
        return !one.equals(other)
                && (Integer.bitCount(shared) >= SHARED_BYTES
                        || Integer.bitCount(shared & ~equalBytes(one, Id.ZERO)) >= SHARED_NON_ZERO_BYTES);
    }

    /** Returns one bit for each of the 32 positions, which is set where the two ids have the same byte. */
    private static int equalBytes(Id one, Id other) {
        long bits = zeroBytes(one.word0() ^ other.word0())
                | zeroBytes(one.word1() ^ other.word1()) >>> 1
                | zeroBytes(one.word2() ^ other.word2()) >>> 2
                | zeroBytes(one.word3() ^ other.word3()) >>> 3;
        // The upper half of each byte is in use, so the two halves of the word fit together.
        return (int) (bits | bits >>> 36);
    }

    /** Sets the highest bit of each byte that is zero, and clears all other bits. */
    private static long zeroBytes(long word) {
        return ~(((word & ~HIGH_BITS) + ~HIGH_BITS) | word) & HIGH_BITS;
    }
}
