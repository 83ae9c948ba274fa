package dev.negentropy.sync;

import dev.negentropy.sync.side.Side;
import dev.negentropy.sync.side.Summary;
import java.util.Locale;
import java.util.Optional;

/** Refuses deletions that are probably an accident, such as a failed export or a rebuilt node. */
final class DeletionGuard {

    private final Side source;
    private final SyncOptions options;

    DeletionGuard(Side source, SyncOptions options) {
        this.source = source;
        this.options = options;
    }

    void check(long deletions, Summary ofSource, Summary ofDestination) throws SyncException {
        Optional<SyncException> refusal = refusal(deletions, ofSource, ofDestination);
        if (refusal.isPresent()) {
            throw refusal.get();
        }
    }

    Optional<SyncException> refusal(long deletions, Summary ofSource, Summary ofDestination) {
        if (deletions == 0) {
            return Optional.empty();
        }
        String share = String.format(Locale.ROOT, "%,d of %,d records", deletions, ofDestination.size());
        if (ofSource.state() == Summary.State.FILLING) {
            return refuse(
                    SyncException.Reason.SOURCE_FILLING,
                    "The source, " + source + ", is still being filled for the first time, so " + share
                            + " that it lacks are not deleted. If its load was cut short, run that again");
        }
        boolean emptiedOnPurpose = ofSource.state() == Summary.State.EMPTIED && options.followsEmptied();
        if (ofSource.size() == 0 && !emptiedOnPurpose && !options.deleteLimit().allowsEmptying()) {
            return refuse(
                    SyncException.Reason.SOURCE_EMPTY,
                    "The source is empty, as a failed export or a rebuilt node would be, so this would delete everything");
        }
        if (!options.deleteLimit().allows(deletions, ofDestination.size())) {
            return refuse(
                    SyncException.Reason.TOO_MANY_DELETIONS,
                    "This would delete " + share + ", and the limit is " + options.deleteLimit());
        }
        return Optional.empty();
    }

    private static Optional<SyncException> refuse(SyncException.Reason reason, String message) {
        return Optional.of(new SyncException(reason, message));
    }
}
