package dev.negentropy.protocol;

import java.util.HexFormat;

/**
 * An immutable 16-byte hash of all the ids in a range. {@link IdSum#fingerprint} computes one.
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
        return new Fingerprint(BigEndian.read(source, offset), BigEndian.read(source, offset + 8));
    }

    void write(byte[] target, int offset) {
        BigEndian.write(target, offset, high);
        BigEndian.write(target, offset + 8, low);
    }

    /** {@return the 16 bytes as 32 lower-case hex digits} */
    public String toHex() {
        return HexFormat.of().toHexDigits(high) + HexFormat.of().toHexDigits(low);
    }

    @Override
    public String toString() {
        return toHex();
    }
}
