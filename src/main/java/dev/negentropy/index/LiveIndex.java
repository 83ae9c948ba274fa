package dev.negentropy.index;

import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Bucket;
import dev.negentropy.protocol.Fingerprint;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Storage;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A storage for items that change: a copy-on-write B+tree whose branches keep counts and sums of ids.
 *
 * <p>An instance is immutable and thread-safe. {@link #with} and {@link #without} return a new version that shares all
 * unchanged nodes with the old one, so any reference is a snapshot. Finding an item, a bound or a range's fingerprint
 * costs O(log n), whatever order the items were added in.
 *
 * <pre>{@code
 * LiveIndex index = LiveIndex.empty().with(items);
 * Negentropy responder = new Negentropy(index);
 * index = index.with(added).without(deleted); // The responder still sees the old version.
 * }</pre>
 */
public final class LiveIndex implements Storage {

    private final TreeBalancer balancer;
    private final Node root;

    private final boolean knownHashes;

    LiveIndex(TreeBalancer balancer, Node root) {
        this(balancer, root, false);
    }

    private LiveIndex(TreeBalancer balancer, Node root, boolean knownHashes) {
        this.knownHashes = knownHashes;
        this.balancer = balancer;
        this.root = root;
    }

    /** {@return an index with no items} */
    public static LiveIndex empty() {
        return new LiveIndex(TreeBalancer.DEFAULT, SortedItems.EMPTY);
    }

    /**
     * Creates an index for ids that the caller has verified to be hashes. Neither it nor its later versions
     * {@linkplain #hasPatternedIds look for patterns}, so nobody can slow down its reconciliations by searching for a
     * hash that has one.
     *
     * @return an index with no items
     */
    public static LiveIndex emptyOfHashes() {
        return new LiveIndex(TreeBalancer.DEFAULT, SortedItems.EMPTY, true);
    }

    /**
     * Starts a bulk load of items that are already in order, which needs little memory beyond the result's.
     *
     * @return a loader with no items
     */
    public static Loader loader() {
        return new Loader(TreeBalancer.DEFAULT);
    }

    /**
     * Adds items.
     *
     * @param items in any order. They may repeat, or be present already
     * @return a version that also holds them, or this one if none is new
     */
    public LiveIndex with(Collection<Item> items) {
        return edit(items, Merge.UNION);
    }

    /**
     * Removes items.
     *
     * @param items in any order. One that is not present with the same timestamp and id is ignored
     * @return a version that holds none of them, or this one if none was present
     */
    public LiveIndex without(Collection<Item> items) {
        return edit(items, Merge.DIFFERENCE);
    }

    /** {@return an estimate of the heap that this version takes, in bytes} */
    public long bytes() {
        return root.bytes();
    }

    /**
     * Estimates the extra heap that this version takes while another is kept too. The time grows with the result.
     *
     * @param other an earlier or later version
     * @return the bytes of the nodes that only this version has
     */
    public long bytesNotSharedWith(LiveIndex other) {
        return UnsharedMemory.bytesOnlyIn(root, other.root);
    }

    /**
     * Combines the ids of a range by bitwise XOR, for protocols whose fingerprints are made that way.
     *
     * <p>The first call visits every item, and caches results that take about 2% more than {@link #bytes}. Later calls
     * cost O(log n), and so do those on later versions, apart from the nodes that an edit has replaced.
     *
     * @param from the first index
     * @param to the index after the last
     * @return the XOR, which is {@link Id#ZERO} for an empty range
     * @throws dev.negentropy.protocol.NegentropyException.BadRange if the range does not lie within the index
     */
    public Id xorOfIds(int from, int to) {
        Storage.checkRange(from, to, size());
        return Node.xor(root.xorOfFirst(from), root.xorOfFirst(to));
    }

    @Override
    public int size() {
        return root.size();
    }

    @Override
    public Item itemAt(int index) {
        Storage.checkRange(index, index + 1, size());
        return root.itemAt(index);
    }

    @Override
    public void forEach(int from, int to, Consumer<? super Item> action) {
        Storage.checkRange(from, to, size());
        root.visit(from, to, (leaf, start, end) -> leaf.forEach(start, end, action));
    }

    @Override
    public int lowerBound(int from, int to, Bound bound) {
        Storage.checkRange(from, to, size());
        return root.lowerBound(from, to, bound.timestamp(), bound.prefix());
    }

    @Override
    public Fingerprint fingerprint(int from, int to) {
        Storage.checkRange(from, to, size());
        return root.sum(from, to).fingerprint(to - from);
    }

    @Override
    public List<Bucket> buckets(int[] cuts, Bound upper) {
        return BucketBuilder.of(root, cuts, upper);
    }

    @Override
    public void copyIds(int from, int to, byte[] target, int offset) {
        Storage.checkRange(from, to, size());
        int[] position = {offset};
        root.visit(from, to, (leaf, start, end) -> position[0] = leaf.copyIds(start, end, target, position[0]));
    }

    @Override
    public boolean hasPatternedIds() {
        return !knownHashes && root.hasPatternedIds();
    }

    Node root() {
        return root;
    }

    private LiveIndex edit(Collection<Item> items, Merge merge) {
        Node edited = new TreeEdit(balancer, SortedItems.sorting(items), merge).applyTo(root);
        return edited == root ? this : new LiveIndex(balancer, edited, knownHashes);
    }

    /**
     * Builds an index with full leaves from items in ascending order. It is not thread-safe.
     *
     * <pre>{@code
     * LiveIndex.Loader loader = LiveIndex.loader();
     * sortedItems.forEach(loader::append);
     * LiveIndex index = loader.build();
     * }</pre>
     */
    public static final class Loader {

        private final TreeBalancer balancer;
        private final List<Node> leaves = new ArrayList<>();
        private SortedItems.Builder leaf;
        private @Nullable Item previous;

        Loader(TreeBalancer balancer) {
            this.balancer = balancer;
            this.leaf = new SortedItems.Builder(balancer.leafWidth());
        }

        /**
         * Adds the next item.
         *
         * @param item an item that is greater than the one before
         * @throws IllegalArgumentException if it is not
         */
        public void append(Item item) {
            if (previous != null && previous.compareTo(item) >= 0) {
                throw new IllegalArgumentException("Items must ascend, but " + item + " follows " + previous);
            }
            previous = item;
            leaf.add(item);
            if (leaf.size() == balancer.leafWidth()) {
                leaves.add(leaf.build());
                leaf = new SortedItems.Builder(balancer.leafWidth());
            }
        }

        /** {@return an index of all items appended so far} */
        public LiveIndex build() {
            List<Node> all = new ArrayList<>(leaves);
            all.addAll(balancer.leaves(leaf.build()));
            return new LiveIndex(balancer, balancer.root(all));
        }
    }
}
