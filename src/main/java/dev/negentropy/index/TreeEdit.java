package dev.negentropy.index;

import dev.negentropy.protocol.Item;
import java.util.ArrayList;
import java.util.List;

/** Applies one sorted batch of insertions or removals to a tree, copying each node that changes once. */
final class TreeEdit {

    private final TreeBalancer balancer;
    private final SortedItems items;
    private final Merge merge;

    TreeEdit(TreeBalancer balancer, SortedItems items, Merge merge) {
        this.balancer = balancer;
        this.items = items;
        this.merge = merge;
    }

    /** Returns the new root, or the same one if nothing changed. */
    Node applyTo(Node root) {
        return balancer.root(rewrite(root, 0, items.size()));
    }

    /** Returns the node's replacement at its level: itself, nothing, or new nodes that may be too small. */
    private List<Node> rewrite(Node node, int from, int to) {
        if (node instanceof Branch branch) {
            List<Node> children = rewriteChildren(branch, from, to);
            return children.equals(branch.children()) ? List.of(branch) : balancer.branches(children);
        }
        return balancer.leaves(merge.apply((SortedItems) node, items, from, to));
    }

    private List<Node> rewriteChildren(Branch branch, int from, int to) {
        List<Node> children = branch.children();
        List<Node> rewritten = new ArrayList<>(children.size() + 1);
        int start = from;
        for (int i = 0; i < children.size(); i++) {
            int end = to;
            if (start < to && i + 1 < children.size()) {
                Item next = branch.firstItemOf(i + 1);
                end = items.lowerBound(start, to, next.timestamp(), next.id());
            }
            if (start == end) {
                rewritten.add(children.get(i));
            } else {
                rewritten.addAll(rewrite(children.get(i), start, end));
            }
            start = end;
        }
        return rewritten;
    }
}
