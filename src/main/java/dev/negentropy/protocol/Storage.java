package dev.negentropy.protocol;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * One party's items: distinct, in ascending order, and addressed by their index from zero.
 *
 * <p>The contents must not change during a reconciliation. An implementation needs to be thread-safe only if threads
 * share it. Every range includes {@code from} and excludes {@code to}.
 *
 * <p>The package {@code index} has two implementations. For your own, only {@link #size} and {@link #itemAt} are
 * required. The other methods default to calling them, at a cost that grows with the range, so a large storage should
 * override at least {@link #fingerprint}.
 *
 * <pre>{@code
 * record ListStorage(List<Item> sorted) implements Storage {
 *     public int size() {
 *         return sorted.size();
 *     }
 *
 *     public Item itemAt(int index) {
 *         Storage.checkRange(index, index + 1, size());
 *         return sorted.get(index);
 *     }
 * }
 * }</pre>
 */
public interface Storage {

    /** {@return the number of items} */
    int size();

    /**
     * Returns one item.
     *
     * @param index from 0 to {@code size() - 1}
     * @return the item at that index
     * @throws NegentropyException.BadRange if there is none
     */
    Item itemAt(int index);

    /**
     * Visits the items of a range in order.
     *
     * @param from the first index
     * @param to the index after the last
     * @param action called with each item
     * @throws NegentropyException.BadRange if the range does not lie within the storage
     */
    default void forEach(int from, int to, Consumer<? super Item> action) {
        checkRange(from, to, size());
        for (int index = from; index < to; index++) {
            action.accept(itemAt(index));
        }
    }

    /**
     * Searches a range for a bound.
     *
     * @param from the first index
     * @param to the index after the last
     * @param bound the bound to find
     * @return the index of the range's first item that is not below the bound, or {@code to} if all are
     * @throws NegentropyException.BadRange if the range does not lie within the storage
     */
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

    /**
     * Computes the fingerprint of a range.
     *
     * @param from the first index
     * @param to the index after the last
     * @return what {@link IdSum#fingerprint} gives for the range's ids
     * @throws NegentropyException.BadRange if the range does not lie within the storage
     */
    default Fingerprint fingerprint(int from, int to) {
        IdSum sum = new IdSum();
        forEach(from, to, item -> sum.add(item.id()));
        return sum.fingerprint(to - from);
    }

    /**
     * Splits a range into adjacent parts, and fingerprints each. Override it if the parts can share work.
     *
     * @param cuts two or more indexes, each greater than the one before. A part lies between each and the next
     * @param upper where the last part ends
     * @return the parts in order. Each but the last ends at the shortest bound that separates it from the next
     * @throws NegentropyException.BadRange if the cuts are not as described, or do not lie within the storage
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

    /**
     * Writes the ids of a range into an array, 32 bytes each.
     *
     * @param from the first index
     * @param to the index after the last
     * @param target the array to write to, which must have room
     * @param offset the index in it for the first byte
     * @throws NegentropyException.BadRange if the range does not lie within the storage
     */
    default void copyIds(int from, int to, byte[] target, int offset) {
        int[] position = {offset};
        forEach(from, to, item -> {
            item.id().write(target, position[0]);
            position[0] += Id.BYTES;
        });
    }

    /**
     * Tells whether some ids are not hashes, as {@link IdPatterns} defines it. A party then trusts no fingerprint and
     * lists its ids instead, which takes 32 bytes an item and is exact.
     *
     * <p>The default samples four consecutive items at each of eight positions. Override it if you know the answer, or
     * if only a few ids may have a pattern.
     *
     * @return whether fingerprints of these ids are unreliable
     */
    default boolean hasPatternedIds() {
        int stretch = Math.min(4, size());
        return IntStream.range(0, 8)
                .map(eighth -> (int) ((long) (size() - stretch) * eighth / 7))
                .anyMatch(start ->
                        IdPatterns.foundIn(stretch, i -> itemAt(start + i).id()));
    }

    /**
     * Validates a range, for implementations.
     *
     * @param from the first index
     * @param to the index after the last
     * @param size the number of items
     * @throws NegentropyException.BadRange unless {@code 0 <= from <= to <= size}
     */
    static void checkRange(int from, int to, int size) {
        if (from < 0 || from > to || to > size) {
            throw new NegentropyException.BadRange(from, to, size);
        }
    }

    /**
     * Validates the argument of {@link #buckets}, for implementations.
     *
     * @param cuts the indexes to check
     * @param size the number of items
     * @throws NegentropyException.BadRange unless there are two or more, strictly ascending, from 0 to {@code size}
     */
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
