package dev.negentropy.index;

import dev.negentropy.protocol.Item;
import java.util.ArrayList;
import java.util.List;

/** Applies one sorted batch of insertions or removals to a tree, copying each node that changes once. */
final class Edit {

    private final Shape shape;
    private final Run items;
    private final Merge merge;

    Edit(Shape shape, Run items, Merge merge) {
        this.shape = shape;
        this.items = items;
        this.merge = merge;
    }

    /** Returns the new root, or the same one if nothing changed. */
    Node applyTo(Node root) {
        return shape.root(rewrite(root, 0, items.size()));
    }

    /** Returns what takes the node's place at its level: itself, nothing, or new nodes that may be too small. */
    private List<Node> rewrite(Node node, int from, int to) {
        if (node instanceof Branch branch) {
            List<Node> children = rewriteChildren(branch, from, to);
            return children.equals(branch.children()) ? List.of(branch) : shape.branches(children);
        }
        return shape.leaves(merge.apply((Run) node, items, from, to));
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
