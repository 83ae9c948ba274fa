package dev.negentropy.session;

import org.jspecify.annotations.Nullable;

/**
 * One reference-counted version of a cached index. Guarded by the cache's lock.
 *
 * <p>The referenced versions of an index form a chain, and share most of their nodes. The newest is charged in full and
 * each older one for what the next does not share, so that the charges add up to the memory in use.
 */
final class Snapshot {

    /** The cache's own objects for an index, which matter when there are very many tiny ones. */
    private static final int OVERHEAD_BYTES = 512;

    private final VersionedIndex versioned;
    private final long sourceBytes;
    private final MemoryBudget budget;

    private @Nullable Snapshot older;
    private @Nullable Snapshot newer;
    private int references = 1;
    private long charged;

    /** Creates a snapshot with one reference. */
    Snapshot(VersionedIndex versioned, long sourceBytes, MemoryBudget budget) {
        this.sourceBytes = sourceBytes;
        this.versioned = versioned;
        this.budget = budget;
        updateCharge();
    }

    VersionedIndex versioned() {
        return versioned;
    }

    /** Moves one reference from this version, which must be the newest, to a version derived from it. */
    Snapshot advanceTo(VersionedIndex derived) {
        Snapshot next = new Snapshot(derived, sourceBytes, budget);
        next.older = this;
        newer = next;
        release();
        if (references > 0) {
            updateCharge();
        }
        return next;
    }

    long charged() {
        return charged;
    }

    void retain() {
        references++;
    }

    void release() {
        if (--references > 0) {
            return;
        }
        budget.release(charged);
        if (newer != null) {
            newer.older = older;
        }
        if (older != null) {
            older.newer = newer;
            older.updateCharge();
        }
        older = null;
        newer = null;
    }

    /** Tells whether much of this version's memory would stay in use if the cache released it. */
    boolean isPinned() {
        return references > 1 || older != null;
    }

    private void updateCharge() {
        Index index = versioned.index();
        budget.release(charged);
        charged = OVERHEAD_BYTES
                + (newer == null ? sourceBytes + index.bytes() : index.bytesNotSharedWith(newer.versioned.index()));
        budget.charge(charged);
    }
}
