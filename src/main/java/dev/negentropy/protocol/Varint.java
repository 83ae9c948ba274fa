package dev.negentropy.protocol;

/** Unsigned integers in base 128, most significant digit first, with the high bit set on all but the last. */
final class Varint {

    static final int MAX_BYTES = 10;
    static final int DIGIT_BITS = 7;
    static final int DIGIT_MASK = 0x7F;
    static final int MORE = 0x80;

    private Varint() {}

    /** Returns the offset just past what it wrote. */
    static int write(long value, byte[] target, int offset) {
        int highestBit = Long.SIZE - 1 - Long.numberOfLeadingZeros(value | 1);
        int position = offset;
        for (int shift = highestBit / DIGIT_BITS * DIGIT_BITS; shift > 0; shift -= DIGIT_BITS) {
            target[position++] = (byte) ((value >>> shift) | MORE);
        }
        target[position++] = (byte) (value & DIGIT_MASK);
        return position;
    }
}
