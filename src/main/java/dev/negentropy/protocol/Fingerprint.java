package dev.negentropy.protocol;

import java.util.HexFormat;

/**
 * The 16 bytes that stand for all the ids in a range. {@link IdSum} computes them.
 *
 * @param high bytes 0 to 7, big-endian
 * @param low bytes 8 to 15, big-endian
 */
public record Fingerprint(long high, long low) {

    static final int BYTES = 16;

    /** The fingerprint of no items. */
    static final Fingerprint EMPTY = new IdSum().fingerprint(0);

    /** No set is known to have this one, so whoever receives it must describe the range in more detail. */
    static final Fingerprint UNMATCHABLE = new Fingerprint(0, 0);

    static Fingerprint read(byte[] source, int offset) {
        return new Fingerprint(Words.read(source, offset), Words.read(source, offset + 8));
    }

    void write(byte[] target, int offset) {
        Words.write(target, offset, high);
        Words.write(target, offset + 8, low);
    }

    /** Returns 32 lower-case hex digits. */
    public String toHex() {
        return HexFormat.of().toHexDigits(high) + HexFormat.of().toHexDigits(low);
    }

    @Override
    public String toString() {
        return toHex();
    }
}
