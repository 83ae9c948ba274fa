package dev.negentropy.protocol;

import java.util.List;
import java.util.stream.IntStream;

/** Ids stored consecutively in a byte array, as they are in a message. */
final class PackedIds {

    private final byte[] bytes;
    private final int start;
    private final int size;

    PackedIds(byte[] bytes, int start, int size) {
        this.bytes = bytes;
        this.start = start;
        this.size = size;
    }

    static PackedIds copyOf(Storage storage, int from, int to) {
        byte[] bytes = new byte[(to - from) * Id.BYTES];
        storage.copyIds(from, to, bytes, 0);
        return new PackedIds(bytes, 0, to - from);
    }

    int size() {
        return size;
    }

    Id get(int index) {
        return Id.read(bytes, offset(index));
    }

    List<Id> toList() {
        return IntStream.range(0, size).mapToObj(this::get).toList();
    }

    /** Finds an id, looking from {@code first} on and then before it. Returns -1 if it is absent. */
    int indexOf(Id id, int first) {
        for (int step = first; step < first + size; step++) {
            int index = step < size ? step : step - size;
            if (BigEndian.read(bytes, offset(index)) == id.word0() && get(index).equals(id)) {
                return index;
            }
        }
        return -1;
    }

    private int offset(int index) {
        return start + index * Id.BYTES;
    }
}
