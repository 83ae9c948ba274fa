package dev.negentropy.sync;

import dev.negentropy.sync.side.Side;

/** Receives the progress of a comparison or a repair. */
public interface SyncListener {

    SyncListener NONE = new SyncListener() {};

    /** The stages that take long enough to show. */
    enum Step {
        /** Reading the records that the protocol has found to differ. */
        FETCHING,
        /** Reading every record. */
        READING,
        WRITING
    }

    /** A step begins, and the one before it has ended. */
    default void started(Step step, long records) {}

    default void advanced(long records) {}

    /** The checksums disagree though the ids are accounted for, so every record is to be compared. */
    default void comparingAll() {}

    /** A side has committed a write. */
    default void wrote(Side side, long deleted, long added) {}
}
