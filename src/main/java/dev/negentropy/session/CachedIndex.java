package dev.negentropy.session;

import dev.negentropy.database.Tenant;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The cache's entry for one source. Guarded by the cache's lock. */
final class CachedIndex {

    private static final Duration RECENT_USE = Duration.ofMinutes(5);

    final IndexSource source;
    private final CacheShares shares;

    /** Callers that the next refresh will serve. */
    final List<Lease> waiting = new ArrayList<>();

    @Nullable
    Snapshot current;

    boolean refreshing;

    /** Whether a write has been announced since the last refresh began. */
    boolean stale;

    /** The tenant that used it last, and how many of that tenant's bytes it is counted as. */
    private Tenant user = Tenant.SERVICE;

    private long counted;
    private long usedAtNanos;

    CachedIndex(IndexSource source, CacheShares shares) {
        this.source = source;
        this.shares = shares;
    }

    Tenant user() {
        return user;
    }

    void useBy(Tenant tenant) {
        shares.add(user, -counted);
        user = tenant;
        shares.add(user, counted);
        usedAtNanos = System.nanoTime();
    }

    /** Tells whether it is in use by a tenant that has less than its share, and so should be evicted last. */
    boolean isProtected() {
        return !shares.hasFullShare(user) && System.nanoTime() - usedAtNanos < RECENT_USE.toNanos();
    }

    Snapshot install(VersionedIndex fresh, MemoryBudget budget) {
        if (current == null) {
            current = new Snapshot(fresh, source.bytes(), budget);
        } else if (!current.versioned().equals(fresh)) {
            current = current.advanceTo(fresh);
        }
        countAs(source.bytes() + fresh.index().bytes());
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
        countAs(0);
    }

    private void countAs(long bytes) {
        shares.add(user, bytes - counted);
        counted = bytes;
    }
}
