package dev.negentropy.protocol;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * Distinct items in ascending order, addressed by their index from zero.
 *
 * <p>The contents must not change during a reconciliation. Every range includes {@code from} and excludes {@code to};
 * one that does not lie within the storage is a {@link NegentropyException.BadRange}.
 *
 * <p>Only {@link #size} and {@link #itemAt} must be written. The other methods fall back on them, at a cost that grows
 * with the range, so a large storage should override at least {@link #fingerprint}.
 */
public interface Storage {

    int size();

    Item itemAt(int index);

    /** Visits the items of a range in order. */
    default void forEach(int from, int to, Consumer<? super Item> action) {
        checkRange(from, to, size());
        for (int index = from; index < to; index++) {
            action.accept(itemAt(index));
        }
    }

    /** Returns the index of the range's first item that is not below the bound, or {@code to} if all are. */
    default int lowerBound(int from, int to, Bound bound) {
        checkRange(from, to, size());
        int low = from;
        int high = to;
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (bound.isAbove(itemAt(middle))) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }

    default Fingerprint fingerprint(int from, int to) {
        IdSum sum = new IdSum();
        forEach(from, to, item -> sum.add(item.id()));
        return sum.fingerprint(to - from);
    }

    /** Returns the fingerprints of adjacent ranges: the one at {@code i} is from {@code cuts[i]} to the next cut. */
    default List<Fingerprint> fingerprints(int... cuts) {
        List<Fingerprint> fingerprints = new ArrayList<>(cuts.length);
        for (int i = 1; i < cuts.length; i++) {
            fingerprints.add(fingerprint(cuts[i - 1], cuts[i]));
        }
        return fingerprints;
    }

    /** Writes the ids of a range one after another, starting at {@code offset}. */
    default void copyIds(int from, int to, byte[] target, int offset) {
        int[] position = {offset};
        forEach(from, to, item -> {
            item.id().write(target, position[0]);
            position[0] += Id.BYTES;
        });
    }

    /** Throws {@link NegentropyException.BadRange} unless {@code 0 <= from <= to <= size}. */
    static void checkRange(int from, int to, int size) {
        if (from < 0 || from > to || to > size) {
            throw new NegentropyException.BadRange(from, to, size);
        }
    }
}
