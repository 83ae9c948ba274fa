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
 * A storage that is filled, sealed, and from then on only read. It takes 40 bytes per item, and fingerprints any range
 * in constant time. Reading it before it is sealed throws {@link NegentropyException.NotSealed}.
 *
 * <p>Filling it is not thread-safe. Once it is sealed and safely published, any number of threads may read it.
 *
 * <pre>{@code
 * VectorStorage storage = new VectorStorage();
 * storage.insert(new Item(1_766_188_800_000L, Id.sha256(payload)));
 * storage.seal();
 * Negentropy initiator = new Negentropy(storage);
 * }</pre>
 */
public final class VectorStorage implements Storage {

    /** Inserted items are packed in batches of this many, so that few are held as objects. */
    private static final int BATCH_SIZE = 1 << 14;

    private final int batchSize;
    private final ArrayList<Item> batch = new ArrayList<>();
    private final Deque<SortedItems> packedBatches = new ArrayDeque<>();
    private @Nullable SortedItems sealed;

    /** Creates an empty storage that is not sealed. */
    public VectorStorage() {
        this(BATCH_SIZE);
    }

    VectorStorage(int batchSize) {
        this.batchSize = batchSize;
    }

    /**
     * Creates a storage and seals it.
     *
     * @param items in any order. They may repeat
     * @return a sealed storage of those items
     */
    public static VectorStorage of(Iterable<Item> items) {
        VectorStorage storage = new VectorStorage();
        items.forEach(storage::insert);
        storage.seal();
        return storage;
    }

    /**
     * Adds an item. Items may come in any order, and one that is inserted twice is held once.
     *
     * @param item the item to add
     * @throws NegentropyException.AlreadySealed if the storage is sealed
     */
    public void insert(Item item) {
        checkNotSealed();
        batch.add(requireNonNull(item, "item"));
        if (batch.size() == batchSize) {
            packBatch();
        }
    }

    /**
     * Ends insertion and makes the storage readable.
     *
     * @throws NegentropyException.AlreadySealed if it was called before
     */
    public void seal() {
        checkNotSealed();
        packBatch();
        batch.trimToSize();
        while (packedBatches.size() > 1) {
            SortedItems left = packedBatches.remove();
            SortedItems right = packedBatches.remove();
            packedBatches.add(Merge.UNION.apply(left, right, 0, right.size()));
        }
        sealed = packedBatches.remove();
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
        return BucketBuilder.of(items(0, 0), cuts, upper);
    }

    @Override
    public void copyIds(int from, int to, byte[] target, int offset) {
        items(from, to).copyIds(from, to, target, offset);
    }

    @Override
    public boolean hasPatternedIds() {
        return items(0, 0).hasPatternedIds();
    }

    /** Returns the items, after checking that they are sealed and include the range. */
    private SortedItems items(int from, int to) {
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
        packedBatches.add(SortedItems.sorting(batch));
        batch.clear();
    }
}
