package dev.negentropy.index;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.IdSum;
import dev.negentropy.protocol.Item;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** An inner node. It keeps running counts and sums over its children, so a query descends into only one of them. */
final class Branch implements Node {

    /** The object, three array headers, the leading zero count and sum, and padding. */
    private static final int OVERHEAD_BYTES = 48 + 3 * 16 + Integer.BYTES + Id.BYTES + 8;

    /** A compressed reference, a count and a sum. */
    private static final int CHILD_BYTES = 4 + Integer.BYTES + Id.BYTES;

    private final Node[] children;

    /** Each child's first item. */
    private final SortedItems firsts;

    /** At {@code i}, how many items the first {@code i} children hold. */
    private final int[] counts;

    /** At {@code i * LIMBS}, the sum of the ids that the first {@code i} children hold. */
    private final long[] sums;

    private final long bytes;

    /** Computed on first use. The race is harmless, since every thread computes the same value. */
    private @Nullable Boolean patterned;

    /** At {@code i}, the XOR of the ids that the first {@code i} children hold. Also computed on first use. */
    private volatile Id @Nullable [] xors;

    Branch(List<Node> nodes) {
        children = nodes.toArray(Node[]::new);
        counts = new int[children.length + 1];
        sums = new long[(children.length + 1) * IdSum.LIMBS];
        SortedItems.Builder firstItems = new SortedItems.Builder(children.length);
        IdSum sum = new IdSum();
        long childBytes = 0;
        for (int i = 0; i < children.length; i++) {
            Node child = children[i];
            firstItems.add(child.itemAt(0));
            counts[i + 1] = Math.addExact(counts[i], child.size());
            child.addFirst(child.size(), sum);
            sum.store(sums, (i + 1) * IdSum.LIMBS);
            childBytes += child.bytes();
        }
        firsts = firstItems.build();
        bytes = childBytes + ownBytes();
    }

    List<Node> children() {
        return Arrays.asList(children);
    }

    Node child(int child) {
        return children[child];
    }

    /** Returns the child that holds an item, or the last child for the index just past the last item. */
    int childHolding(int index) {
        // Siblings are of similar sizes, so a proportional guess is seldom more than a step off.
        int child = (int) ((long) index * children.length / (size() + 1L));
        while (counts[child] > index) {
            child--;
        }
        while (child + 1 < children.length && counts[child + 1] <= index) {
            child++;
        }
        return child;
    }

    /** Returns the index of a child's first item. */
    int startOf(int child) {
        return counts[child];
    }

    /** Adds the ids of all children before this one to {@code sum}. */
    void addChildrenBefore(int child, IdSum sum) {
        sum.add(sums, child * IdSum.LIMBS);
    }

    Item firstItemOf(int child) {
        return firsts.itemAt(child);
    }

    /** Returns the heap that this node takes without its children. */
    long ownBytes() {
        return OVERHEAD_BYTES + (long) CHILD_BYTES * children.length + firsts.bytes();
    }

    @Override
    public int size() {
        return counts[children.length];
    }

    @Override
    public int width() {
        return children.length;
    }

    @Override
    public long bytes() {
        return bytes;
    }

    @Override
    public boolean hasPatternedIds() {
        Boolean known = patterned;
        if (known == null) {
            known = Stream.of(children).anyMatch(Node::hasPatternedIds);
            patterned = known;
        }
        return known;
    }

    @Override
    public Item itemAt(int index) {
        if (index == 0) {
            return firsts.itemAt(0);
        }
        int child = childHolding(index);
        return children[child].itemAt(index - counts[child]);
    }

    @Override
    public int lowerBound(int from, int to, long timestamp, Id id) {
        int child = childHolding(from);
        if (to > counts[child + 1]) {
            child = firsts.lowerBound(child + 1, childHolding(to - 1) + 1, timestamp, id) - 1;
        }
        int start = counts[child];
        int end = Math.min(to, counts[child + 1]);
        return start + children[child].lowerBound(Math.max(from, start) - start, end - start, timestamp, id);
    }

    @Override
    public IdSum sum(int from, int to) {
        int child = childHolding(from);
        if (to <= counts[child + 1]) {
            return children[child].sum(from - counts[child], to - counts[child]);
        }
        IdSum belowFrom = new IdSum();
        addFirst(from, belowFrom);
        IdSum belowTo = new IdSum();
        addFirst(to, belowTo);
        return belowTo.subtract(belowFrom.toId());
    }

    @Override
    public void addFirst(int count, IdSum sum) {
        if (count == size()) {
            addChildrenBefore(children.length, sum);
        } else {
            int child = childHolding(count);
            addChildrenBefore(child, sum);
            children[child].addFirst(count - counts[child], sum);
        }
    }

    @Override
    public Id xorOfFirst(int count) {
        if (count == size()) {
            return xors()[children.length];
        }
        int child = childHolding(count);
        return Node.xor(xors()[child], children[child].xorOfFirst(count - counts[child]));
    }

    @Override
    public void visit(int from, int to, Visitor visitor) {
        for (int child = childHolding(from); counts[child] < to; child++) {
            int start = counts[child];
            children[child].visit(Math.max(from, start) - start, Math.min(to, counts[child + 1]) - start, visitor);
        }
    }

    private Id[] xors() {
        Id[] known = xors;
        if (known == null) {
            known = new Id[children.length + 1];
            known[0] = Id.ZERO;
            for (int i = 0; i < children.length; i++) {
                known[i + 1] = Node.xor(known[i], children[i].xorOfFirst(children[i].size()));
            }
            xors = known;
        }
        return known;
    }
}
