package dev.negentropy.protocol;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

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

    /**
     * Describes the adjacent ranges between cuts. Each ends at the shortest bound that parts it from the next.
     *
     * @param cuts two or more indexes, each greater than the one before
     * @param upper where the last range ends
     */
    default List<Bucket> buckets(int[] cuts, Bound upper) {
        checkCuts(cuts, size());
        List<Bucket> buckets = new ArrayList<>(cuts.length - 1);
        for (int i = 1; i < cuts.length; i++) {
            Bound end = i == cuts.length - 1 ? upper : Bound.between(itemAt(cuts[i] - 1), itemAt(cuts[i]));
            buckets.add(new Bucket(end, fingerprint(cuts[i - 1], cuts[i])));
        }
        return buckets;
    }

    /** Writes the ids of a range one after another, starting at {@code offset}. */
    default void copyIds(int from, int to, byte[] target, int offset) {
        int[] position = {offset};
        forEach(from, to, item -> {
            item.id().write(target, position[0]);
            position[0] += Id.BYTES;
        });
    }

    /**
     * Tells whether some ids are not hashes, as {@link IdPatterns} judges. A party then trusts no fingerprint and lists
     * its ids instead, which takes 32 bytes an item and is exact.
     *
     * <p>The default looks at eight short stretches. Override it if you know, or if only a few ids may be of that kind.
     */
    default boolean hasPatternedIds() {
        int stretch = Math.min(4, size());
        return IntStream.range(0, 8)
                .map(eighth -> (int) ((long) (size() - stretch) * eighth / 7))
                .anyMatch(start ->
                        IdPatterns.foundIn(stretch, i -> itemAt(start + i).id()));
    }

    /** Throws {@link NegentropyException.BadRange} unless {@code 0 <= from <= to <= size}. */
    static void checkRange(int from, int to, int size) {
        if (from < 0 || from > to || to > size) {
            throw new NegentropyException.BadRange(from, to, size);
        }
    }

    /** Throws {@link NegentropyException.BadRange} unless the cuts mark one or more ranges, and none is empty. */
    static void checkCuts(int[] cuts, int size) {
        if (cuts.length < 2) {
            throw new NegentropyException.BadRange(cuts);
        }
        for (int i = 1; i < cuts.length; i++) {
            checkRange(cuts[i - 1], cuts[i], size);
            if (cuts[i - 1] == cuts[i]) {
                throw new NegentropyException.BadRange(cuts);
            }
        }
    }
}
