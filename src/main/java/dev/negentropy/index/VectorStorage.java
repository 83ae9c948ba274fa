package dev.negentropy.index;

import static java.util.Objects.requireNonNull;

import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Bucket;
import dev.negentropy.protocol.Fingerprint;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.NegentropyException;
import dev.negentropy.protocol.Storage;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A storage that is filled, sealed, and from then on only read, by any number of threads it is safely handed to. It
 * takes 40 bytes per item, and fingerprints any range in constant time.
 */
public final class VectorStorage implements Storage {

    /** Items stay objects only until this many have arrived. */
    private static final int BATCH_SIZE = 1 << 14;

    private final int batchSize;
    private final ArrayList<Item> batch = new ArrayList<>();
    private final Deque<Run> runs = new ArrayDeque<>();
    private @Nullable Run sealed;

    public VectorStorage() {
        this(BATCH_SIZE);
    }

    VectorStorage(int batchSize) {
        this.batchSize = batchSize;
    }

    /** Returns a sealed storage of the given items. */
    public static VectorStorage of(Iterable<Item> items) {
        VectorStorage storage = new VectorStorage();
        items.forEach(storage::insert);
        storage.seal();
        return storage;
    }

    /** Adds an item, in any order. One that is inserted twice is held once. */
    public void insert(Item item) {
        checkNotSealed();
        batch.add(requireNonNull(item, "item"));
        if (batch.size() == batchSize) {
            packBatch();
        }
    }

    /** Ends insertion and makes the storage readable. */
    public void seal() {
        checkNotSealed();
        packBatch();
        batch.trimToSize();
        while (runs.size() > 1) {
            Run left = runs.remove();
            Run right = runs.remove();
            runs.add(Merge.UNION.apply(left, right, 0, right.size()));
        }
        sealed = runs.remove();
    }

    @Override
    public int size() {
        return items(0, 0).size();
    }

    @Override
    public Item itemAt(int index) {
        return items(index, index + 1).itemAt(index);
    }

    @Override
    public void forEach(int from, int to, Consumer<? super Item> action) {
        items(from, to).forEach(from, to, action);
    }

    @Override
    public int lowerBound(int from, int to, Bound bound) {
        return items(from, to).lowerBound(from, to, bound.timestamp(), bound.prefix());
    }

    @Override
    public Fingerprint fingerprint(int from, int to) {
        return items(from, to).sum(from, to).fingerprint(to - from);
    }

    @Override
    public List<Bucket> buckets(int[] cuts, Bound upper) {
        return Buckets.of(items(0, 0), cuts, upper);
    }

    @Override
    public void copyIds(int from, int to, byte[] target, int offset) {
        items(from, to).copyIds(from, to, target, offset);
    }

    @Override
    public boolean hasPatternedIds() {
        return items(0, 0).hasPatternedIds();
    }

    /** Returns the items, once sure that they are sealed and include the range. */
    private Run items(int from, int to) {
        if (sealed == null) {
            throw new NegentropyException.NotSealed();
        }
        Storage.checkRange(from, to, sealed.size());
        return sealed;
    }

    private void checkNotSealed() {
        if (sealed != null) {
            throw new NegentropyException.AlreadySealed();
        }
    }

    private void packBatch() {
        runs.add(Run.sorting(batch));
        batch.clear();
    }
}
