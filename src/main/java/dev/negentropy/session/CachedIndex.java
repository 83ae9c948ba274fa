package dev.negentropy.session;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The cache's entry for one source. Guarded by the cache's lock. */
final class CachedIndex {

    final IndexSource source;

    /** Callers that the next refresh will serve. */
    final List<Lease> waiting = new ArrayList<>();

    @Nullable
    Snapshot current;

    boolean refreshing;

    /** Whether a write has been announced since the last refresh began. */
    boolean stale;

    CachedIndex(IndexSource source) {
        this.source = source;
    }

    Snapshot install(VersionedIndex fresh, MemoryBudget budget) {
        if (current == null) {
            current = new Snapshot(fresh, source.bytes(), budget);
        } else if (!current.versioned().equals(fresh)) {
            current = current.advanceTo(fresh);
        }
        return current;
    }

    boolean isPinned() {
        return current != null && current.isPinned();
    }

    /** Releases the index. Sessions that pin a snapshot of it keep theirs. */
    void discard() {
        if (current != null) {
            current.release();
            current = null;
        }
    }
}
