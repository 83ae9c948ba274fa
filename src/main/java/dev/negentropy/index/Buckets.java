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
 * Describes the buckets between cuts, for {@link Storage#buckets}.
 *
 * <p>Each cut lies in memory that is likely not cached. So every step is taken for all cuts before the next begins,
 * which lets the processor wait for them together.
 */
final class Buckets {

    private final Node root;
    private final int[] cuts;

    // For each cut: the node that it has reached, its place there, and the sum of the ids before that node.
    private final Node[] nodes;
    private final int[] places;
    private final long[] sumsBefore;

    /** Java has no prefetch instruction, and the compiler drops a read whose value goes nowhere. */
    @SuppressWarnings("UnusedVariable")
    private long touched;

    private Buckets(Node root, int[] cuts) {
        this.root = root;
        this.cuts = cuts;
        nodes = new Node[cuts.length];
        Arrays.fill(nodes, root);
        places = cuts.clone();
        sumsBefore = new long[cuts.length * IdSum.LIMBS];
    }

    static List<Bucket> of(Node root, int[] cuts, Bound upper) {
        Storage.checkCuts(cuts, root.size());
        Buckets buckets = new Buckets(root, cuts);
        buckets.descend();
        buckets.prefetch();
        return buckets.describe(upper);
    }

    /** Leaves are all at the same depth, so the cuts reach them together. */
    private void descend() {
        while (nodes[0] instanceof Branch) {
            for (int i = 0; i < cuts.length; i++) {
                Branch branch = (Branch) nodes[i];
                int child = branch.childHolding(places[i]);
                IdSum sum = new IdSum().add(sumsBefore, i * IdSum.LIMBS);
                branch.addChildrenBefore(child, sum);
                sum.store(sumsBefore, i * IdSum.LIMBS);
                places[i] -= branch.startOf(child);
                nodes[i] = branch.child(child);
            }
        }
    }

    private void prefetch() {
        for (int i = 0; i < cuts.length; i++) {
            touched ^= leaf(i).touch(places[i]);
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
        leaf(cut).addFirst(places[cut], sum);
        return sum;
    }

    private Run leaf(int cut) {
        return (Run) nodes[cut];
    }

    private Bound boundAt(int cut) {
        Run leaf = leaf(cut);
        return places[cut] > 0
                ? leaf.boundBefore(places[cut])
                : Bound.between(root.itemAt(cuts[cut] - 1), leaf.itemAt(0));
    }
}
