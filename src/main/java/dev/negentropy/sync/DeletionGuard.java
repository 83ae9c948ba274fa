package dev.negentropy.sync;

import dev.negentropy.sync.side.Side;
import dev.negentropy.sync.side.Summary;
import java.util.Locale;
import java.util.Optional;

/** Refuses deletions that are probably an accident, such as a failed export or a rebuilt node. */
public final class DeletionGuard {

    private final String source;
    private final DeleteLimit limit;
    private final boolean followsEmptied;

    /** Takes the source's name, and whether a source that was emptied on purpose may empty the destination. */
    public DeletionGuard(String source, DeleteLimit limit, boolean followsEmptied) {
        this.source = source;
        this.limit = limit;
        this.followsEmptied = followsEmptied;
    }

    DeletionGuard(Side source, SyncOptions options) {
        this(source.toString(), options.deleteLimit(), options.followsEmptied());
    }

    public void check(long deletions, long sourceSize, Summary.State sourceState, long destinationSize)
            throws SyncException {
        Optional<SyncException> refusal = refusal(deletions, sourceSize, sourceState, destinationSize);
        if (refusal.isPresent()) {
            throw refusal.get();
        }
    }

    void check(long deletions, Summary ofSource, Summary ofDestination) throws SyncException {
        check(deletions, ofSource.size(), ofSource.state(), ofDestination.size());
    }

    boolean allows(long deletions, Summary ofSource, Summary ofDestination) {
        return refusal(deletions, ofSource.size(), ofSource.state(), ofDestination.size())
                .isEmpty();
    }

    private Optional<SyncException> refusal(
            long deletions, long sourceSize, Summary.State sourceState, long destinationSize) {
        if (deletions == 0) {
            return Optional.empty();
        }
        String share = String.format(Locale.ROOT, "%,d of %,d records", deletions, destinationSize);
        if (sourceState == Summary.State.FILLING) {
            return refuse(
                    SyncException.Reason.SOURCE_FILLING,
                    "The source, " + source + ", is still being filled for the first time, so " + share
                            + " that it lacks are not deleted. If its load was cut short, run that again");
        }
        boolean emptiedOnPurpose = sourceState == Summary.State.EMPTIED && followsEmptied;
        if (sourceSize == 0 && !emptiedOnPurpose && !limit.allowsEmptying()) {
            return refuse(
                    SyncException.Reason.SOURCE_EMPTY,
                    "The source is empty, as a failed export or a rebuilt node would be, so this would delete everything");
        }
        if (!limit.allows(deletions, destinationSize)) {
            return refuse(
                    SyncException.Reason.TOO_MANY_DELETIONS,
                    "This would delete " + share + ", and the limit is " + limit);
        }
        return Optional.empty();
    }

    private static Optional<SyncException> refuse(SyncException.Reason reason, String message) {
        return Optional.of(new SyncException(reason, message));
    }
}
