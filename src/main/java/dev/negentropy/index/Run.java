package dev.negentropy.index;

import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.IdSum;
import dev.negentropy.protocol.Item;
import java.util.Arrays;
import java.util.Collection;
import java.util.function.Consumer;

/**
 * Sorted, distinct items packed at 40 bytes each: a whole sealed vector, a tree's leaf, or a batch of edits.
 *
 * <p>It holds running sums <em>instead of</em> ids. The sum of any range is then one subtraction, and so is any one id.
 */
final class Run implements Node {

    static final Run EMPTY = new Builder(0).build();

    private static final int ITEM_BYTES = Long.BYTES + Id.BYTES;

    /** The object, two array headers and the leading zero sum. */
    private static final int OVERHEAD_BYTES = 24 + 2 * 16 + Id.BYTES;

    private final long[] timestamps;

    /** At {@code i * LIMBS}, the sum of the first {@code i} ids. */
    private final long[] sums;

    private Run(long[] timestamps, long[] sums) {
        this.timestamps = timestamps;
        this.sums = sums;
    }

    /** Packs items that come in any order and may repeat. */
    static Run sorting(Collection<Item> items) {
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
        return timestamps.length;
    }

    @Override
    public int width() {
        return size();
    }

    @Override
    public long bytes() {
        return OVERHEAD_BYTES + (long) ITEM_BYTES * size();
    }

    @Override
    public Item itemAt(int index) {
        return new Item(timestamps[index], idAt(index));
    }

    @Override
    public int rank(Bound bound) {
        return search(0, size(), bound.timestamp(), bound.prefix());
    }

    @Override
    public void addFirst(int count, IdSum sum) {
        sum.add(sums, count * IdSum.LIMBS);
    }

    @Override
    public void visit(int from, int to, Visitor visitor) {
        visitor.accept(this, from, to);
    }

    IdSum sum(int from, int to) {
        return new IdSum().add(sums, to * IdSum.LIMBS).subtract(sums, from * IdSum.LIMBS);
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

    /**
     * Finds the first item of a range that is not below the given one. It probes at doubling distances first, because
     * the answer is usually close to {@code from}, and far probes miss the cache.
     */
    int searchNear(int from, int to, long timestamp, Id id) {
        int low = from;
        for (int stride = 16; stride < to - low; stride *= 2) {
            if (!isBelow(low + stride, timestamp, id)) {
                return search(low, low + stride, timestamp, id);
            }
            low += stride + 1;
        }
        return search(low, to, timestamp, id);
    }

    /** Returns these items and a range of others, or this same run if none of them is new. */
    Run union(Run other, int from, int to) {
        Builder merged = new Builder(size() + to - from);
        int copied = 0;
        for (int index = from; index < to; index++) {
            Item item = other.itemAt(index);
            int place = searchNear(copied, size(), item.timestamp(), item.id());
            merged.add(this, copied, place);
            copied = place;
            if (!holdsAt(place, item)) {
                merged.add(item);
            }
        }
        merged.add(this, copied, size());
        return merged.size() == size() ? this : merged.build();
    }

    /** Returns these items less a range of others, or this same run if it holds none of them. */
    Run minus(Run other, int from, int to) {
        Builder kept = new Builder(size());
        int copied = 0;
        for (int index = from; index < to; index++) {
            Item item = other.itemAt(index);
            int place = searchNear(copied, size(), item.timestamp(), item.id());
            kept.add(this, copied, place);
            copied = holdsAt(place, item) ? place + 1 : place;
        }
        kept.add(this, copied, size());
        return kept.size() == size() ? this : kept.build();
    }

    Run slice(int from, int to) {
        return new Builder(to - from).add(this, from, to).build();
    }

    private Id idAt(int index) {
        return sum(index, index + 1).toId();
    }

    private boolean holdsAt(int index, Item item) {
        return index < size()
                && timestamps[index] == item.timestamp()
                && idAt(index).equals(item.id());
    }

    private int search(int from, int to, long timestamp, Id id) {
        int low = from;
        int high = to;
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (isBelow(middle, timestamp, id)) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }

    private boolean isBelow(int index, long timestamp, Id id) {
        return timestamps[index] == timestamp
                ? idAt(index).compareTo(id) < 0
                : Long.compareUnsigned(timestamps[index], timestamp) < 0;
    }

    /** Packs items that the caller adds in ascending order. */
    static final class Builder {

        private final long[] timestamps;
        private final long[] sums;
        private int size;

        Builder(int capacity) {
            timestamps = new long[capacity];
            sums = new long[Math.multiplyExact(capacity + 1, IdSum.LIMBS)];
        }

        int size() {
            return size;
        }

        void add(Item item) {
            append(item.timestamp(), item.id());
        }

        Builder add(Run source, int from, int to) {
            for (int index = from; index < to; index++) {
                append(source.timestamps[index], source.idAt(index));
            }
            return this;
        }

        Run build() {
            return size == timestamps.length
                    ? new Run(timestamps, sums)
                    : new Run(Arrays.copyOf(timestamps, size), Arrays.copyOf(sums, (size + 1) * IdSum.LIMBS));
        }

        private void append(long timestamp, Id id) {
            timestamps[size] = timestamp;
            new IdSum().add(sums, size * IdSum.LIMBS).add(id).store(sums, (size + 1) * IdSum.LIMBS);
            size++;
        }
    }
}
