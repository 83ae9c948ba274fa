package dev.negentropy.sync;

import dev.negentropy.protocol.Id;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a sync did. An instance is immutable. */
public final class SyncResult {

    private final Changes ours;
    private final Changes theirs;
    private final long extra;
    private final long conflicts;
    private final @Nullable Id firstConflict;
    private final @Nullable String doubt;

    /**
     * What was done to one side.
     *
     * @param added records that it lacked. Between keyed sides, every version that it stored
     * @param replaced records of which it had another version
     * @param deleted records that the source lacks
     */
    public record Changes(long added, long replaced, long deleted) {

        static final Changes NONE = new Changes(0, 0, 0);

        Changes plus(Changes other) {
            return new Changes(added + other.added, replaced + other.replaced, deleted + other.deleted);
        }
    }

    SyncResult(
            Direction direction,
            Changes toDestination,
            Changes toSource,
            long extra,
            long conflicts,
            @Nullable Id firstConflict,
            @Nullable String doubt) {
        this.ours = direction.pulls() ? toDestination : toSource;
        this.theirs = direction.pulls() ? toSource : toDestination;
        this.extra = extra;
        this.conflicts = conflicts;
        this.firstConflict = firstConflict;
        this.doubt = doubt;
    }

    /** {@return what was done to our side} */
    public Changes ours() {
        return ours;
    }

    /** {@return what was done to their side} */
    public Changes theirs() {
        return theirs;
    }

    /** {@return how many records the destination has kept, though the source lacks them} */
    public long extra() {
        return extra;
    }

    /** {@return how many records the destination has kept, though the source has another version of them} */
    public long conflicts() {
        return conflicts;
    }

    /**
     * Tells whether the sides are known to be as the direction promises.
     *
     * @return empty if checksums have confirmed that, or else which concurrent writes made it unknowable
     */
    public Optional<String> unverified() {
        return Optional.ofNullable(doubt);
    }

    /**
     * Makes sure that the sync left no conflict.
     *
     * @return this result
     * @throws SyncException if there is one, naming an id
     */
    public SyncResult requireNoConflicts() throws SyncException {
        if (conflicts > 0) {
            throw new SyncException(
                    SyncException.Reason.CONFLICT,
                    conflicts + " ids have another timestamp or payload on each side, such as " + firstConflict);
        }
        return this;
    }

    @Override
    public String toString() {
        return "SyncResult[ours=%s, theirs=%s, extra=%d, conflicts=%d, unverified=%s]"
                .formatted(ours, theirs, extra, conflicts, unverified());
    }
}
