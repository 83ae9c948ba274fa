package dev.negentropy.sync;

import java.io.IOException;

/** A sync was refused, or could not bring the two sides in step. What it had written by then stays. */
public final class SyncException extends IOException {

    /** Why the sync failed. Later versions may add reasons. */
    public enum Reason {
        /** It would delete more records than its {@link DeleteLimit} allows. Nothing was deleted. */
        TOO_MANY_DELETIONS,
        /** It would delete every record, because the source is empty. Nothing was deleted. */
        SOURCE_EMPTY,
        /** It would delete records, and the source is still being filled for the first time. Nothing was deleted. */
        SOURCE_FILLING,
        /** Some ids have another timestamp or payload on each side, and the direction replaces nothing. Or a keyed set that is to mirror another holds versions that the other lacks. */
        CONFLICT,
        /** The destination does not hold what was written, or someone else wrote to a mirror meanwhile. */
        DESTINATION_CHANGED,
        /** A side's answers contradict each other, as when it lists a record and then does not send it. */
        INCONSISTENT_SIDE,
        /** One side holds versions of keys, and the other records without keys. */
        DIFFERENT_KINDS
    }

    /** Why the sync failed. */
    private final Reason reason;

    SyncException(Reason reason, String message) {
        super(message);
        this.reason = reason;
    }

    /** {@return why the sync failed, for programs} */
    public Reason reason() {
        return reason;
    }
}
