package dev.negentropy.protocol;

import java.util.Arrays;
import java.util.HexFormat;

/**
 * The 32 bytes that identify an item. An id is immutable, and ids are ordered as unsigned bytes. The protocol saves
 * traffic only if ids are hashes.
 *
 * <pre>{@code
 * Id id = Id.sha256("order-17,shipped".getBytes(UTF_8));
 * Id same = Id.fromHex(id.toHex());
 * }</pre>
 *
 * @param word0 bytes 0 to 7, big-endian
 * @param word1 bytes 8 to 15
 * @param word2 bytes 16 to 23
 * @param word3 bytes 24 to 31
 */
public record Id(long word0, long word1, long word2, long word3) implements Comparable<Id> {

    /** The length of an id in bytes. */
    public static final int BYTES = 32;
    /** The smallest id, whose bytes are all zero. */
    public static final Id ZERO = new Id(0, 0, 0, 0);

    /**
     * Creates an id from its bytes.
     *
     * @param bytes 32 bytes, which are copied
     * @return the id
     * @throws NegentropyException.WrongIdSize unless there are 32 bytes
     */
    public static Id of(byte[] bytes) {
        if (bytes.length != BYTES) {
            throw new NegentropyException.WrongIdSize(bytes.length, BYTES, "bytes");
        }
        return read(bytes, 0);
    }

    /**
     * Parses an id.
     *
     * @param hex 64 hex digits of either case
     * @return the id
     * @throws NegentropyException.WrongIdSize unless there are 64 characters
     * @throws IllegalArgumentException if one of them is not a hex digit
     */
    public static Id fromHex(CharSequence hex) {
        if (hex.length() != 2 * BYTES) {
            throw new NegentropyException.WrongIdSize(hex.length(), 2 * BYTES, "hex digits");
        }
        return new Id(
                HexFormat.fromHexDigitsToLong(hex, 0, 16),
                HexFormat.fromHexDigitsToLong(hex, 16, 32),
                HexFormat.fromHexDigitsToLong(hex, 32, 48),
                HexFormat.fromHexDigitsToLong(hex, 48, 64));
    }

    /**
     * Derives an id from content.
     *
     * @param content any bytes
     * @return their SHA-256
     */
    public static Id sha256(byte[] content) {
        return read(Sha256.of(content, content.length), 0);
    }

    /**
     * Reads an id from part of an array.
     *
     * @param source the array to read
     * @param offset the index of the id's first byte
     * @return the id
     * @throws IndexOutOfBoundsException unless the array has 32 bytes at that offset
     */
    public static Id read(byte[] source, int offset) {
        return new Id(
                BigEndian.read(source, offset),
                BigEndian.read(source, offset + 8),
                BigEndian.read(source, offset + 16),
                BigEndian.read(source, offset + 24));
    }

    /**
     * Writes this id into an array.
     *
     * @param target the array to write to
     * @param offset the index for the id's first byte
     * @throws IndexOutOfBoundsException unless the array has 32 bytes at that offset
     */
    public void write(byte[] target, int offset) {
        BigEndian.write(target, offset, word0);
        BigEndian.write(target, offset + 8, word1);
        BigEndian.write(target, offset + 16, word2);
        BigEndian.write(target, offset + 24, word3);
    }

    /** {@return the 32 bytes, in a new array} */
    public byte[] toBytes() {
        byte[] bytes = new byte[BYTES];
        write(bytes, 0);
        return bytes;
    }

    /** {@return the 32 bytes as 64 lower-case hex digits} */
    public String toHex() {
        return HexFormat.of().formatHex(toBytes());
    }

    @Override
    public int compareTo(Id other) {
        if (word0 != other.word0) {
            return Long.compareUnsigned(word0, other.word0);
        }
        if (word1 != other.word1) {
            return Long.compareUnsigned(word1, other.word1);
        }
        if (word2 != other.word2) {
            return Long.compareUnsigned(word2, other.word2);
        }
        return Long.compareUnsigned(word3, other.word3);
    }

    @Override
    public String toString() {
        return toHex();
    }

    /** Counts the leading bytes that the two ids share. */
    int sharedBytes(Id other) {
        if (word0 != other.word0) {
            return Long.numberOfLeadingZeros(word0 ^ other.word0) / Byte.SIZE;
        }
        int mismatch = Arrays.mismatch(toBytes(), other.toBytes());
        return mismatch < 0 ? BYTES : mismatch;
    }

    /** Keeps the first {@code length} bytes and zeroes the rest. */
    Id prefix(int length) {
        return new Id(keep(word0, length), keep(word1, length - 8), keep(word2, length - 16), keep(word3, length - 24));
    }

    private static long keep(long word, int bytes) {
        if (bytes <= 0) {
            return 0;
        }
        return bytes >= Long.BYTES ? word : word & ~(-1L >>> (bytes * Byte.SIZE));
    }
}
