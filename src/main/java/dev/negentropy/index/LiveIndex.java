package dev.negentropy.index;

import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Bucket;
import dev.negentropy.protocol.Fingerprint;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Storage;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A storage that follows changes: a copy-on-write B+tree whose branches keep counts and sums.
 *
 * <p>An instance never changes. {@link #with} and {@link #without} return a new version that shares all untouched nodes
 * with the old one, so holding a reference is taking a snapshot, and any thread may read it. Finding an item, a bound
 * or a range's fingerprint costs O(log n), whatever order the items arrived in.
 */
public final class LiveIndex implements Storage {

    private final Shape shape;
    private final Node root;

    private final boolean knownHashes;

    LiveIndex(Shape shape, Node root) {
        this(shape, root, false);
    }

    private LiveIndex(Shape shape, Node root, boolean knownHashes) {
        this.knownHashes = knownHashes;
        this.shape = shape;
        this.root = root;
    }

    public static LiveIndex empty() {
        return new LiveIndex(Shape.DEFAULT, Run.EMPTY);
    }

    /**
     * Returns an empty index for ids that the caller has verified to be hashes. It never {@linkplain #hasPatternedIds
     * looks for patterns}, so nobody can slow down its reconciliations by searching for a hash that has one.
     */
    public static LiveIndex emptyOfHashes() {
        return new LiveIndex(Shape.DEFAULT, Run.EMPTY, true);
    }

    /** Starts building an index from items that are already in order, which needs no memory beyond the result's. */
    public static Loader loader() {
        return new Loader(Shape.DEFAULT);
    }

    /** Returns a version that also holds these items. They may come in any order, repeat, or be there already. */
    public LiveIndex with(Collection<Item> items) {
        return edit(items, Merge.UNION);
    }

    /** Returns a version that holds none of these items. */
    public LiveIndex without(Collection<Item> items) {
        return edit(items, Merge.DIFFERENCE);
    }

    /** Estimates the heap that this version takes. */
    public long bytes() {
        return root.bytes();
    }

    /** Estimates the heap that it costs to keep this version besides another, in time that grows with the answer. */
    public long bytesNotSharedWith(LiveIndex other) {
        return Sharing.bytesOnlyIn(root, other.root);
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
        return Buckets.of(root, cuts, upper);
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
        Node edited = new Edit(shape, Run.sorting(items), merge).applyTo(root);
        return edited == root ? this : new LiveIndex(shape, edited, knownHashes);
    }

    /** Builds an index with full leaves. It is for one thread at a time. */
    public static final class Loader {

        private final Shape shape;
        private final List<Node> leaves = new ArrayList<>();
        private Run.Builder leaf;
        private @Nullable Item previous;

        Loader(Shape shape) {
            this.shape = shape;
            this.leaf = new Run.Builder(shape.leafWidth());
        }

        /**
         * Adds the next item.
         *
         * @throws IllegalArgumentException unless it is greater than the one before
         */
        public void append(Item item) {
            if (previous != null && previous.compareTo(item) >= 0) {
                throw new IllegalArgumentException("Items must ascend, but " + item + " follows " + previous);
            }
            previous = item;
            leaf.add(item);
            if (leaf.size() == shape.leafWidth()) {
                leaves.add(leaf.build());
                leaf = new Run.Builder(shape.leafWidth());
            }
        }

        /** Returns an index of all items appended so far. */
        public LiveIndex build() {
            List<Node> all = new ArrayList<>(leaves);
            all.addAll(shape.leaves(leaf.build()));
            return new LiveIndex(shape, shape.root(all));
        }
    }
}
