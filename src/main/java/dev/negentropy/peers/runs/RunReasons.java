package dev.negentropy.peers.runs;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** The first few distinct reasons of one kind that a run has recorded, in order. A peer can cause any number of them. */
final class RunReasons {

    private static final int MAX_REASONS = 5;

    private final Set<String> reasons = new LinkedHashSet<>();

    synchronized void add(String reason) {
        reasons.add(
                reasons.size() < MAX_REASONS || reasons.contains(reason) ? reason : "Further reasons are not shown");
    }

    synchronized void clear() {
        reasons.clear();
    }

    synchronized List<String> all() {
        return List.copyOf(reasons);
    }
}
