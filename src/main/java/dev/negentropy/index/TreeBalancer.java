package dev.negentropy.index;

import java.util.ArrayList;
import java.util.List;

/**
 * Keeps a tree's nodes between half full and full. Only the root may be smaller.
 *
 * @param leafWidth the most items in a leaf, at least 2
 * @param branchWidth the most children of a branch, at least 4
 */
record TreeBalancer(int leafWidth, int branchWidth) {

    /** A write copies one leaf and one branch per level, about 2.5 KB each. */
    static final TreeBalancer DEFAULT = new TreeBalancer(64, 32);

    /** Splits items evenly into as few leaves as can hold them. */
    List<Node> leaves(SortedItems items) {
        return cut(items.size(), leafWidth, (from, to) -> to - from == items.size() ? items : items.slice(from, to));
    }

    /** Groups siblings, which may be too small, under as few branches as hold them. */
    List<Node> branches(List<Node> siblings) {
        List<Node> children = mergeSmall(siblings);
        return cut(children.size(), branchWidth, (from, to) -> new Branch(children.subList(from, to)));
    }

    /** Puts nodes of one level under a single root, with as few levels as possible. */
    Node root(List<Node> siblings) {
        List<Node> level = siblings;
        while (level.size() > 1) {
            level = branches(level);
        }
        Node root = level.isEmpty() ? SortedItems.EMPTY : level.get(0);
        while (root instanceof Branch branch && branch.width() == 1) {
            root = branch.children().get(0);
        }
        return root;
    }

    boolean isTooSmall(Node node) {
        return node.width() < (node instanceof SortedItems ? leafWidth : branchWidth) / 2;
    }

    private List<Node> mergeSmall(List<Node> siblings) {
        List<Node> merged = new ArrayList<>(siblings.size());
        for (Node node : siblings) {
            int last = merged.size() - 1;
            if (last >= 0 && (isTooSmall(node) || isTooSmall(merged.get(last)))) {
                merged.addAll(join(merged.remove(last), node));
            } else {
                merged.add(node);
            }
        }
        return merged;
    }

    private List<Node> join(Node left, Node right) {
        if (left instanceof SortedItems leaf) {
            return leaves(Merge.UNION.apply(leaf, (SortedItems) right, 0, right.size()));
        }
        List<Node> children = new ArrayList<>(((Branch) left).children());
        children.addAll(((Branch) right).children());
        return branches(children);
    }

    private static List<Node> cut(int count, int width, Part part) {
        int parts = (count + width - 1) / width;
        List<Node> nodes = new ArrayList<>(parts);
        for (long i = 0; i < parts; i++) {
            nodes.add(part.of((int) (i * count / parts), (int) ((i + 1) * count / parts)));
        }
        return nodes;
    }

    private interface Part {
        Node of(int from, int to);
    }
}
