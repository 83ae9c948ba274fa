package dev.negentropy.protocol;

/**
 * A mutable sum of ids, each read as a little-endian number, modulo 2^256. It is not thread-safe.
 *
 * <p>Sums can be subtracted, so a storage that keeps running sums can fingerprint any range without visiting its items.
 * The methods that take a {@code long[]} read or write such a sum as {@link #LIMBS} longs.
 *
 * <pre>{@code
 * IdSum sum = new IdSum();
 * items.forEach(item -> sum.add(item.id()));
 * Fingerprint fingerprint = sum.fingerprint(items.size());
 * }</pre>
 */
public final class IdSum {

    /** How many longs a stored sum takes. The least significant comes first. */
    public static final int LIMBS = 4;

    // Least significant first.
    private long limb0;
    private long limb1;
    private long limb2;
    private long limb3;

    /** Creates a sum of zero. */
    public IdSum() {}

    /**
     * Adds an id.
     *
     * @param id the id to add
     * @return this sum
     */
    public IdSum add(Id id) {
        return add(limb(id.word0()), limb(id.word1()), limb(id.word2()), limb(id.word3()), 0);
    }

    /**
     * Adds a sum that {@link #store} wrote.
     *
     * @param sums the array that holds it
     * @param offset the index of its first long
     * @return this sum
     */
    public IdSum add(long[] sums, int offset) {
        return add(sums[offset], sums[offset + 1], sums[offset + 2], sums[offset + 3], 0);
    }

    private IdSum add(long addend0, long addend1, long addend2, long addend3, long carry) {
        long sum0 = limb0 + addend0 + carry;
        long sum1 = limb1 + addend1 + carryOf(limb0, addend0, sum0);
        long sum2 = limb2 + addend2 + carryOf(limb1, addend1, sum1);
        limb3 += addend3 + carryOf(limb2, addend2, sum2);
        limb2 = sum2;
        limb1 = sum1;
        limb0 = sum0;
        return this;
    }

    /**
     * Subtracts an id.
     *
     * @param id the id to subtract
     * @return this sum
     */
    public IdSum subtract(Id id) {
        // Two's complement: adds the inverted bits, plus one.
        return add(~limb(id.word0()), ~limb(id.word1()), ~limb(id.word2()), ~limb(id.word3()), 1);
    }

    /**
     * Subtracts a sum that {@link #store} wrote.
     *
     * @param sums the array that holds it
     * @param offset the index of its first long
     * @return this sum
     */
    public IdSum subtract(long[] sums, int offset) {
        return add(~sums[offset], ~sums[offset + 1], ~sums[offset + 2], ~sums[offset + 3], 1);
    }

    /**
     * Writes this sum as {@link #LIMBS} longs.
     *
     * @param sums the array to write to
     * @param offset the index for the first long
     */
    public void store(long[] sums, int offset) {
        sums[offset] = limb0;
        sums[offset + 1] = limb1;
        sums[offset + 2] = limb2;
        sums[offset + 3] = limb3;
    }

    /** {@return the id whose value is this sum} */
    public Id toId() {
        return new Id(
                Long.reverseBytes(limb0), Long.reverseBytes(limb1), Long.reverseBytes(limb2), Long.reverseBytes(limb3));
    }

    /**
     * Computes the fingerprint of the items whose ids add up to this sum.
     *
     * @param count how many items there are
     * @return the first 16 bytes of the SHA-256 of the sum and the count
     */
    public Fingerprint fingerprint(long count) {
        byte[] input = new byte[Id.BYTES + Varint.MAX_BYTES];
        toId().write(input, 0);
        int length = Varint.write(count, input, Id.BYTES);
        return Fingerprint.read(Sha256.of(input, length), 0);
    }

    private static long limb(long word) {
        return Long.reverseBytes(word);
    }

    /** Has no branch, because random ids would mispredict one half of the time. */
    private static long carryOf(long left, long right, long sum) {
        return ((left & right) | ((left | right) & ~sum)) >>> 63;
    }
}
