package dev.negentropy.index;

import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.IdPatterns;
import dev.negentropy.protocol.IdSum;
import dev.negentropy.protocol.Item;
import java.util.Arrays;
import java.util.Collection;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Sorted, distinct items packed at 40 bytes each: a whole sealed vector, a tree's leaf, or a batch of edits.
 *
 * <p>It holds prefix sums <em>instead of</em> ids. The sum of any range is then one subtraction, and so is any one id.
 * Sums and timestamps alternate in one array, so the search for a bound loads the sum below it into the CPU cache.
 */
final class SortedItems implements Node {

    /** The longs that an item takes. */
    private static final int STRIDE = IdSum.LIMBS + 1;

    /** Into how many steps a search divides what is left. */
    private static final int STEPS = 16;

    /** The object and the array's header. */
    private static final int OVERHEAD_BYTES = 24 + 16;

    static final SortedItems EMPTY = new Builder(0).build();

    /** For each item, the sum of the ids before it and then its timestamp. Last comes the sum of all ids. */
    private final long[] words;

    private final int size;

    /** Computed on first use. The race is harmless, since every thread computes the same value. */
    private @Nullable Boolean patterned;

    private SortedItems(long[] words, int size) {
        this.words = words;
        this.size = size;
    }

    /** Packs items that come in any order and may repeat. */
    static SortedItems sorting(Collection<Item> items) {
        Item[] sorted = items.toArray(Item[]::new);
        Arrays.sort(sorted);
        Builder builder = new Builder(sorted.length);
        for (int i = 0; i < sorted.length; i++) {
            if (i == 0 || !sorted[i].equals(sorted[i - 1])) {
                builder.add(sorted[i]);
            }
        }
        return builder.build();
    }

    @Override
    public int size() {
        return size;
    }

    @Override
    public int width() {
        return size;
    }

    @Override
    public long bytes() {
        return OVERHEAD_BYTES + (long) Long.BYTES * words.length;
    }

    @Override
    public Item itemAt(int index) {
        return new Item(timestampAt(index), idAt(index));
    }

    /**
     * A galloping search, followed by linear scans with decreasing steps. That takes more probes than a binary search,
     * but their addresses are predictable, so their cache misses overlap. The first strides are short because the
     * result is usually near {@code from}.
     */
    @Override
    public int lowerBound(int from, int to, long timestamp, Id id) {
        int low = from;
        int stride = 2 * STEPS;
        while (stride < to - low && isBelow(low + stride - 1, timestamp, id)) {
            low += stride;
            stride *= 2;
        }
        for (int step = Math.min(stride, to - low) / STEPS; step > 2; step /= STEPS) {
            while (step <= to - low && isBelow(low + step - 1, timestamp, id)) {
                low += step;
            }
        }
        while (low < to && isBelow(low, timestamp, id)) {
            low++;
        }
        return low;
    }

    @Override
    public IdSum sum(int from, int to) {
        return new IdSum().add(words, to * STRIDE).subtract(words, from * STRIDE);
    }

    @Override
    public void addFirst(int count, IdSum sum) {
        sum.add(words, count * STRIDE);
    }

    @Override
    public Id xorOfFirst(int count) {
        Id result = Id.ZERO;
        for (int index = 0; index < count; index++) {
            result = Node.xor(result, idAt(index));
        }
        return result;
    }

    @Override
    public void visit(int from, int to, Visitor visitor) {
        visitor.accept(this, from, to);
    }

    @Override
    public boolean hasPatternedIds() {
        Boolean known = patterned;
        if (known == null) {
            known = IdPatterns.foundIn(size, this::idAt);
            patterned = known;
        }
        return known;
    }

    /** Loads the items on both sides of an index into the CPU cache. The result has no meaning. */
    long prefetch(int index) {
        int middle = index * STRIDE;
        return words[Math.max(middle - STRIDE, 0)]
                ^ words[middle + 1]
                ^ words[Math.min(middle + STRIDE + IdSum.LIMBS, words.length) - 1];
    }

    /** Returns the shortest bound between an item and the one before it. */
    Bound boundBefore(int index) {
        return Bound.between(itemAt(index - 1), itemAt(index));
    }

    void forEach(int from, int to, Consumer<? super Item> action) {
        for (int index = from; index < to; index++) {
            action.accept(itemAt(index));
        }
    }

    /** Returns the offset just past the last id. */
    int copyIds(int from, int to, byte[] target, int offset) {
        int position = offset;
        for (int index = from; index < to; index++) {
            idAt(index).write(target, position);
            position += Id.BYTES;
        }
        return position;
    }

    boolean holdsAt(int index, Item item) {
        return index < size
                && timestampAt(index) == item.timestamp()
                && idAt(index).equals(item.id());
    }

    SortedItems slice(int from, int to) {
        return new Builder(to - from).add(this, from, to).build();
    }

    private long timestampAt(int index) {
        return words[index * STRIDE + IdSum.LIMBS];
    }

    private Id idAt(int index) {
        return sum(index, index + 1).toId();
    }

    private boolean isBelow(int index, long timestamp, Id id) {
        long own = timestampAt(index);
        return own == timestamp ? idAt(index).compareTo(id) < 0 : Long.compareUnsigned(own, timestamp) < 0;
    }

    /** Packs items that the caller adds in ascending order. */
    static final class Builder {

        private final long[] words;
        private int size;

        Builder(int capacity) {
            words = new long[lengthFor(capacity)];
        }

        int size() {
            return size;
        }

        void add(Item item) {
            words[size * STRIDE + IdSum.LIMBS] = item.timestamp();
            new IdSum().add(words, size * STRIDE).add(item.id()).store(words, (size + 1) * STRIDE);
            size++;
        }

        Builder add(SortedItems source, int from, int to) {
            // Every sum that is copied is off by the same amount.
            Id shift = new IdSum()
                    .add(words, size * STRIDE)
                    .subtract(source.words, from * STRIDE)
                    .toId();
            for (int index = from; index < to; index++) {
                words[size * STRIDE + IdSum.LIMBS] = source.timestampAt(index);
                size++;
                new IdSum().add(source.words, (index + 1) * STRIDE).add(shift).store(words, size * STRIDE);
            }
            return this;
        }

        SortedItems build() {
            int length = lengthFor(size);
            return new SortedItems(length == words.length ? words : Arrays.copyOf(words, length), size);
        }

        private static int lengthFor(int items) {
            return Math.toIntExact((long) items * STRIDE + IdSum.LIMBS);
        }
    }
}
