package dev.negentropy.protocol;

import java.util.Arrays;

/** Encodes a message range by range, and can rewind to a mark. */
final class MessageWriter {

    /** A bound, a mode, and a fingerprint or an id count. */
    private static final int MAX_RANGE_HEADER = Varint.MAX_BYTES + 1 + Id.BYTES + 1 + Fingerprint.BYTES;

    private byte[] buffer = new byte[512];
    private int length;
    private Bound lastBound = Bound.ZERO;

    record Mark(int length, Bound lastBound) {}

    MessageWriter() {
        buffer[length++] = MessageReader.VERSION_BASE + MessageReader.VERSION;
    }

    void skip(Bound upper) {
        header(upper, Range.SKIP);
    }

    void fingerprint(Bound upper, Fingerprint fingerprint) {
        header(upper, Range.FINGERPRINT);
        fingerprint.write(buffer, length);
        length += Fingerprint.BYTES;
    }

    void idList(Bound upper, Storage storage, int from, int to) {
        header(upper, Range.ID_LIST);
        length = Varint.write(to - from, buffer, length);
        int bytes = (to - from) * Id.BYTES;
        makeRoom(bytes);
        storage.copyIds(from, to, buffer, length);
        length += bytes;
    }

    void emptyIdList(Bound upper) {
        header(upper, Range.ID_LIST);
        length = Varint.write(0, buffer, length);
    }

    int length() {
        return length;
    }

    /** Returns where the next range starts. */
    Bound lastBound() {
        return lastBound;
    }

    boolean hasRanges() {
        return length > 1;
    }

    Mark mark() {
        return new Mark(length, lastBound);
    }

    void rewind(Mark mark) {
        length = mark.length();
        lastBound = mark.lastBound();
    }

    byte[] toBytes() {
        return Arrays.copyOf(buffer, length);
    }

    private void header(Bound upper, int mode) {
        makeRoom(MAX_RANGE_HEADER);
        long timestamp = upper.timestamp();
        long encoded = timestamp == Bound.INFINITE_TIMESTAMP ? 0 : timestamp - lastBound.timestamp() + 1;
        lastBound = upper;
        length = Varint.write(encoded, buffer, length);
        buffer[length++] = (byte) upper.prefixLength();
        upper.prefix().write(buffer, length);
        length += upper.prefixLength();
        buffer[length++] = (byte) mode;
    }

    private void makeRoom(int bytes) {
        if (bytes > buffer.length - length) {
            buffer = Arrays.copyOf(buffer, Math.max(length + bytes, 2 * buffer.length));
        }
    }
}
