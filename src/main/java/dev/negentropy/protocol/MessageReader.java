package dev.negentropy.protocol;

import java.util.Arrays;

/** Decodes a message range by range. It checks each length in the message before it allocates anything for it. */
final class MessageReader {

    static final int VERSION = 1;
    static final int VERSION_BASE = 0x60;
    private static final int VERSION_MAX = 0x6F;

    private final byte[] message;
    private int position = 1;
    private Bound previous = Bound.ZERO;

    MessageReader(byte[] message) {
        if (message.length == 0) {
            throw new NegentropyException.MissingVersion();
        }
        int firstByte = Byte.toUnsignedInt(message[0]);
        if (firstByte < VERSION_BASE || firstByte > VERSION_MAX) {
            throw new NegentropyException.InvalidVersion(firstByte);
        }
        this.message = message;
    }

    /** Throws for a message of another version. Only a responder can answer one of those. */
    static MessageReader ofOurVersion(byte[] message) {
        MessageReader reader = new MessageReader(message);
        if (reader.version() != VERSION) {
            throw new NegentropyException.UnsupportedVersion(reader.version());
        }
        return reader;
    }

    int version() {
        return message[0] - VERSION_BASE;
    }

    boolean hasNext() {
        return position < message.length;
    }

    Range next() {
        Bound upper = bound();
        long mode = varint("a mode");
        if (mode == Range.SKIP) {
            return new Range.Skip(upper);
        }
        if (mode == Range.FINGERPRINT) {
            return new Range.Fingerprinted(upper, Fingerprint.read(message, take(Fingerprint.BYTES, "a fingerprint")));
        }
        if (mode == Range.ID_LIST) {
            return new Range.IdList(upper, ids());
        }
        throw new NegentropyException.UnexpectedMode(mode);
    }

    private Bound bound() {
        int start = position;
        long timestamp = timestamp();
        long length = varint("a bound");
        if (Long.compareUnsigned(length, Id.BYTES) > 0) {
            throw new NegentropyException.PrefixTooLong(length);
        }
        Bound bound = new Bound(timestamp, prefix((int) length), (int) length);
        if (previous.isAbove(bound)) {
            throw new NegentropyException.BackwardRange(start);
        }
        previous = bound;
        return bound;
    }

    private long timestamp() {
        long encoded = varint("a bound");
        if (encoded == 0) {
            return Bound.INFINITE_TIMESTAMP;
        }
        long timestamp = previous.timestamp() + (encoded - 1);
        boolean overflowed = Long.compareUnsigned(timestamp, previous.timestamp()) < 0;
        return overflowed ? Bound.INFINITE_TIMESTAMP : timestamp;
    }

    /** May return bytes past the prefix as well, which {@link Bound} discards. */
    private Id prefix(int length) {
        int start = take(length, "a bound");
        return message.length - start >= Id.BYTES
                ? Id.read(message, start)
                : Id.of(Arrays.copyOfRange(message, start, start + Id.BYTES));
    }

    private PackedIds ids() {
        long count = varint("an id list");
        if (Long.compareUnsigned(count, (message.length - position) / Id.BYTES) > 0) {
            throw new NegentropyException.CutShort("an id list", message.length);
        }
        return new PackedIds(message, take((int) count * Id.BYTES, "an id list"), (int) count);
    }

    private long varint(String part) {
        int start = position;
        long value = 0;
        while (true) {
            byte digit = message[take(1, part)];
            if (Long.numberOfLeadingZeros(value) < Varint.DIGIT_BITS) {
                throw new NegentropyException.VarintTooLong(start);
            }
            value = (value << Varint.DIGIT_BITS) | (digit & Varint.DIGIT_MASK);
            if ((digit & Varint.MORE) == 0) {
                return value;
            }
        }
    }

    /** Consumes {@code length} bytes and returns where they start. */
    private int take(int length, String part) {
        if (length > message.length - position) {
            throw new NegentropyException.CutShort(part, message.length);
        }
        position += length;
        return position - length;
    }
}
