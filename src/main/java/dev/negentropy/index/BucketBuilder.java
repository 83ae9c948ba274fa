package dev.negentropy.index;

import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Bucket;
import dev.negentropy.protocol.Fingerprint;
import dev.negentropy.protocol.IdSum;
import dev.negentropy.protocol.Storage;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Computes the buckets between cuts, for {@link Storage#buckets}.
 *
 * <p>The memory at each cut is probably not in the CPU cache. So each step is done for all cuts before the next step
 * begins, which lets the cache misses overlap.
 */
final class BucketBuilder {

    private final Node root;
    private final int[] cuts;

    // For each cut: the node that it has reached, its offset there, and the sum of the ids before that node.
    private final Node[] nodes;
    private final int[] offsets;
    private final long[] sumsBefore;

    /** Keeps the compiler from removing the reads that prefetch. Java has no prefetch instruction. */
    @SuppressWarnings("UnusedVariable")
    private long prefetched;

    private BucketBuilder(Node root, int[] cuts) {
        this.root = root;
        this.cuts = cuts;
        nodes = new Node[cuts.length];
        Arrays.fill(nodes, root);
        offsets = cuts.clone();
        sumsBefore = new long[cuts.length * IdSum.LIMBS];
    }

    static List<Bucket> of(Node root, int[] cuts, Bound upper) {
        Storage.checkCuts(cuts, root.size());
        BucketBuilder buckets = new BucketBuilder(root, cuts);
        buckets.descend();
        buckets.prefetch();
        return buckets.describe(upper);
    }

    /** Leaves are all at the same depth, so the cuts reach them together. */
    private void descend() {
        while (nodes[0] instanceof Branch) {
            for (int i = 0; i < cuts.length; i++) {
                Branch branch = (Branch) nodes[i];
                int child = branch.childHolding(offsets[i]);
                IdSum sum = new IdSum().add(sumsBefore, i * IdSum.LIMBS);
                branch.addChildrenBefore(child, sum);
                sum.store(sumsBefore, i * IdSum.LIMBS);
                offsets[i] -= branch.startOf(child);
                nodes[i] = branch.child(child);
            }
        }
    }

    private void prefetch() {
        for (int i = 0; i < cuts.length; i++) {
            prefetched ^= leaf(i).prefetch(offsets[i]);
        }
    }

    private List<Bucket> describe(Bound upper) {
        List<Bucket> buckets = new ArrayList<>(cuts.length - 1);
        for (int i = 1; i < cuts.length; i++) {
            Fingerprint fingerprint =
                    sumBelow(i).subtract(sumBelow(i - 1).toId()).fingerprint(cuts[i] - cuts[i - 1]);
            buckets.add(new Bucket(i == cuts.length - 1 ? upper : boundAt(i), fingerprint));
        }
        return buckets;
    }

    private IdSum sumBelow(int cut) {
        IdSum sum = new IdSum().add(sumsBefore, cut * IdSum.LIMBS);
        leaf(cut).addFirst(offsets[cut], sum);
        return sum;
    }

    private SortedItems leaf(int cut) {
        return (SortedItems) nodes[cut];
    }

    private Bound boundAt(int cut) {
        SortedItems leaf = leaf(cut);
        return offsets[cut] > 0
                ? leaf.boundBefore(offsets[cut])
                : Bound.between(root.itemAt(cuts[cut] - 1), leaf.itemAt(0));
    }
}
