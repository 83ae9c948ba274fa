package dev.negentropy.index;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;

/** Measures how much of one version of a tree another does not share, visiting only the nodes where they differ. */
final class UnsharedMemory {

    private UnsharedMemory() {}

    static long bytesOnlyIn(Node tree, Node other) {
        List<Node> ours = List.of(tree);
        List<Node> theirs = List.of(other);
        int theirHeight = height(other);
        long bytes = 0;
        // Leaves are all at the same depth, so a shared node has the same height in both trees.
        for (int height = height(tree); !ours.isEmpty(); height--) {
            for (; theirHeight > height; theirHeight--) {
                theirs = childrenOf(theirs);
            }
            if (theirHeight == height) {
                List<Node> unshared = without(ours, theirs);
                theirs = without(theirs, ours);
                ours = unshared;
            }
            for (Node node : ours) {
                bytes += node instanceof Branch branch ? branch.ownBytes() : node.bytes();
            }
            ours = childrenOf(ours);
        }
        return bytes;
    }

    private static int height(Node node) {
        return node instanceof Branch branch ? 1 + height(branch.children().get(0)) : 0;
    }

    private static List<Node> childrenOf(List<Node> nodes) {
        List<Node> children = new ArrayList<>();
        for (Node node : nodes) {
            if (node instanceof Branch branch) {
                children.addAll(branch.children());
            }
        }
        return children;
    }

    /** Nodes are equal only to themselves. */
    private static List<Node> without(List<Node> nodes, List<Node> others) {
        List<Node> rest = new ArrayList<>(nodes);
        rest.removeAll(new HashSet<>(others));
        return rest;
    }
}
