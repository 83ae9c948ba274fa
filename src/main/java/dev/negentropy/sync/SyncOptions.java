package dev.negentropy.sync;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.records.RecordMatch;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sync.side.Summary;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * How to compare and repair.
 *
 * @param match when two records are the same. A repair takes only {@link RecordMatch#EXACT}
 * @param identity what tells that two records with different ids are versions of one thing, as a row's key does. It
 *     needs all the differences to fit in {@code memoryBytes}
 * @param memoryBytes how much of the differing records to keep. Past that they are fetched again when they are needed,
 *     and a side that is being written is not read whole
 * @param followsEmptied whether a source whose records were all deleted may empty the destination
 */
public record SyncOptions(
        RecordMatch match,
        @Nullable Function<SetRecord, Object> identity,
        long memoryBytes,
        DeleteLimit deleteLimit,
        boolean followsEmptied,
        SyncListener listener) {

    private static final long MODEST_MEMORY = 32 << 20;

    /** For work that runs unattended, and beside other work. */
    public static SyncOptions unattended(DeleteLimit deleteLimit, SyncListener listener) {
        return new SyncOptions(RecordMatch.EXACT, null, MODEST_MEMORY, deleteLimit, true, listener);
    }

    /** Returns these options with no identity and little memory, for a destination that is empty and so has no versions. */
    public SyncOptions forFirstFill() {
        return new SyncOptions(match, null, MODEST_MEMORY, deleteLimit, followsEmptied, listener);
    }

    SyncOptions keepingAllDifferences() {
        return new SyncOptions(match, identity, Long.MAX_VALUE, deleteLimit, followsEmptied, listener);
    }

    /** Returns options that take two versions of a key for one difference, if either side is keyed. */
    SyncOptions pairingKeys(Summary a, Summary b) {
        Function<SetRecord, Object> byKey = record -> requireNonNullElse(record.key(), record.id());
        return a.keyed() || b.keyed()
                ? new SyncOptions(match, byKey, memoryBytes, deleteLimit, followsEmptied, listener)
                : this;
    }
}
