package dev.negentropy.session;

import dev.negentropy.index.LiveIndex;
import org.jspecify.annotations.Nullable;

/**
 * One version of a cached index that someone still holds. Guarded by the cache's lock.
 *
 * <p>The held versions of an index form a chain, and share most of their nodes. The newest is charged in full and each
 * older one for what the next does not share, so that the charges add up to the memory really in use.
 */
final class Snapshot {

    /** The cache's own objects for an index, which matter when there are very many tiny ones. */
    private static final int OVERHEAD_BYTES = 512;

    private final VersionedIndex versioned;
    private final long sourceBytes;
    private final MemoryBudget budget;

    private @Nullable Snapshot older;
    private @Nullable Snapshot newer;
    private int holders = 1;
    private long charged;

    /** Creates a snapshot with one holder. */
    Snapshot(VersionedIndex versioned, long sourceBytes, MemoryBudget budget) {
        this.sourceBytes = sourceBytes;
        this.versioned = versioned;
        this.budget = budget;
        recharge();
    }

    VersionedIndex versioned() {
        return versioned;
    }

    /** Moves one holder from this version, which must be the newest, to a version derived from it. */
    Snapshot advanceTo(VersionedIndex derived) {
        Snapshot next = new Snapshot(derived, sourceBytes, budget);
        next.older = this;
        newer = next;
        release();
        if (holders > 0) {
            recharge();
        }
        return next;
    }

    void hold() {
        holders++;
    }

    void release() {
        if (--holders > 0) {
            return;
        }
        budget.release(charged);
        if (newer != null) {
            newer.older = older;
        }
        if (older != null) {
            older.newer = newer;
            older.recharge();
        }
        older = null;
        newer = null;
    }

    /** Tells whether the cache's letting go of this version would leave much of its memory in use. */
    boolean isPinned() {
        return holders > 1 || older != null;
    }

    private void recharge() {
        LiveIndex index = versioned.index();
        budget.release(charged);
        charged = OVERHEAD_BYTES
                + (newer == null ? sourceBytes + index.bytes() : index.bytesNotSharedWith(newer.versioned.index()));
        budget.charge(charged);
    }
}
