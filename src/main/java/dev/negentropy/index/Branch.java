package dev.negentropy.index;

import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.IdSum;
import dev.negentropy.protocol.Item;
import java.util.Arrays;
import java.util.List;

/** An inner node. It keeps running counts and sums over its children, so a query descends into only one of them. */
final class Branch implements Node {

    /** The object, three array headers, the leading zero count and sum, and padding. */
    private static final int OVERHEAD_BYTES = 40 + 3 * 16 + Integer.BYTES + Id.BYTES + 8;

    /** A compressed reference, a count and a sum. */
    private static final int CHILD_BYTES = 4 + Integer.BYTES + Id.BYTES;

    private final Node[] children;

    /** Each child's first item. */
    private final Run firsts;

    /** At {@code i}, how many items the first {@code i} children hold. */
    private final int[] counts;

    /** At {@code i * LIMBS}, the sum of the ids that the first {@code i} children hold. */
    private final long[] sums;

    private final long bytes;

    Branch(List<Node> nodes) {
        children = nodes.toArray(Node[]::new);
        counts = new int[children.length + 1];
        sums = new long[(children.length + 1) * IdSum.LIMBS];
        Run.Builder firstItems = new Run.Builder(children.length);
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
    public Item itemAt(int index) {
        if (index == 0) {
            return firsts.itemAt(0);
        }
        int child = childHolding(index);
        return children[child].itemAt(index - counts[child]);
    }

    @Override
    public int rank(Bound bound) {
        int child = firsts.rank(bound) - 1;
        return child < 0 ? 0 : counts[child] + children[child].rank(bound);
    }

    @Override
    public void addFirst(int count, IdSum sum) {
        int child = childHolding(count);
        sum.add(sums, child * IdSum.LIMBS);
        if (count > counts[child]) {
            children[child].addFirst(count - counts[child], sum);
        }
    }

    @Override
    public void visit(int from, int to, Visitor visitor) {
        for (int child = childHolding(from); counts[child] < to; child++) {
            int start = counts[child];
            children[child].visit(Math.max(from, start) - start, Math.min(to, counts[child + 1]) - start, visitor);
        }
    }

    /** For the index just past the last item, returns the one just past the last child. */
    private int childHolding(int index) {
        int found = Arrays.binarySearch(counts, index);
        return found >= 0 ? found : -found - 2;
    }
}
