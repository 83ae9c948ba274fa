package dev.negentropy.sync;

import dev.negentropy.protocol.Id;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sync.side.Side;
import dev.negentropy.sync.side.Summary;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Syncs two keyed sides. Each is sent the versions that it lacks, and keeps the latest of each key. A version's id covers all of it, so the protocol finds every difference without the help of checksums. */
final class KeyedMerge {

    /** A pass that stores something is followed by another, which shows whether anything is left. */
    private static final int MOST_PASSES = 3;

    private final Side source;
    private final Side destination;
    private final Direction direction;
    private final SyncOptions options;
    private long toDestination;
    private long toSource;

    /** Whether a side listed a version in this pass that it then did not send. It may have been displaced meanwhile. */
    private boolean withheld;

    /** How a merge ended. */
    enum Outcome {
        EQUAL,
        /** Nothing is left to store, and the sides differ. */
        SETTLED,
        /** Every pass found something to store. */
        STILL_CHANGING
    }

    KeyedMerge(Side source, Side destination, Direction direction, SyncOptions options) {
        this.source = source;
        this.destination = destination;
        this.direction = direction;
        this.options = options;
    }

    /** Refuses a side that is not keyed, unless it is new and so has no kind yet. */
    static void checkKind(Side side, Summary summary) throws SyncException {
        if (!summary.keyed() && !summary.isNew()) {
            throw new SyncException(
                    SyncException.Reason.DIFFERENT_KINDS,
                    "One side is keyed, and " + side + " has held records without keys");
        }
    }

    /** Lists the versions that would win, and those that a mirror would delete. */
    Repair.Preview preview() throws IOException {
        try (Comparison comparison = Comparison.of(source, destination, options)) {
            boolean keepsOthers = comparison.pairs().stream().anyMatch(pair -> !pair.isLaterInA());
            if (direction.mirrors() && !mayDelete() && keepsOthers) {
                throw new SyncException(
                        SyncException.Reason.CONFLICT,
                        "The sync would merge the source's versions and then fail, because " + cannotDrop());
            }
            List<RecordPair> writes = comparison.pairs().stream()
                    .filter(pair -> mayDelete() || pair.isLaterInA())
                    .toList();
            long deletions = writes.stream().filter(pair -> pair.a() == null).count();
            new DeletionGuard(source, options).check(deletions, comparison.summaryOfA(), comparison.summaryOfB());
            return new Repair.Preview(
                    writes,
                    result(new SyncResult.Changes(writes.size() - deletions, 0, deletions), comparison.doubt()));
        }
    }

    /** Refuses a mirror that would delete too much, before anything is merged. */
    void checkGuards(Summary ofSource, Summary ofDestination) throws IOException {
        DeletionGuard guard = new DeletionGuard(source, options);
        if (!mayDelete() || guard.allows(ofDestination.size(), ofSource, ofDestination)) {
            return;
        }
        try (Candidates candidates = new Candidates(source, destination, options)) {
            candidates.findByProtocol();
            if (!guard.allows(candidates.mostOnlyInB(), ofSource, ofDestination)) {
                // Some of those are only to be replaced. To tell which takes the records themselves.
                new KeyedMerge(source, destination, direction, options.keepingAllDifferences()).preview();
            }
        }
    }

    /** Makes each new side that will be written a keyed one. */
    void createKeyed(Summary ofSource, Summary ofDestination) throws IOException {
        if (!ofDestination.keyed()) {
            destination.makeKeyed();
        }
        if (!ofSource.keyed() && direction == Direction.BOTH) {
            source.makeKeyed();
        }
    }

    /** Tells whether versions that only the destination has are to be deleted after the merge. */
    boolean mayDelete() {
        return direction.mirrors() && destination.canDeleteVersions();
    }

    SyncResult.Changes changesToDestination() {
        return new SyncResult.Changes(toDestination, 0, 0);
    }

    /** Fails if the direction promises equal sides, and they have settled apart. */
    SyncResult result(Outcome outcome) throws SyncException {
        if (outcome == Outcome.SETTLED && !direction.addsOneWay()) {
            throw new SyncException(
                    SyncException.Reason.CONFLICT,
                    direction.mirrors()
                            ? "All of the source's versions were merged, but " + cannotDrop()
                            : "All versions were merged, but the sides still differ. Does a store hold two versions of one key?");
        }
        return result(
                changesToDestination(),
                outcome == Outcome.STILL_CHANGING
                        ? "A side was written throughout, so its latest versions may still be missing"
                        : null);
    }

    Outcome run() throws IOException {
        for (int pass = 0; ; pass++) {
            Summary ofSource = source.summary();
            Summary ofDestination = destination.summary();
            if (ofSource.checksum().equals(ofDestination.checksum())) {
                return Outcome.EQUAL;
            }
            if (pass == MOST_PASSES) {
                return Outcome.STILL_CHANGING;
            }
            long storedBefore = toDestination + toSource;
            withheld = false;
            transfer();
            boolean unchanged = toDestination + toSource == storedBefore
                    && source.summary().equals(ofSource)
                    && destination.summary().equals(ofDestination);
            if (unchanged && withheld) {
                throw new SyncException(
                        SyncException.Reason.INCONSISTENT_SIDE,
                        "Either " + source + " or " + destination + " listed records that it then did not send");
            }
            if (unchanged) {
                return Outcome.SETTLED;
            }
        }
    }

    private SyncResult result(SyncResult.Changes forward, @Nullable String doubt) {
        return new SyncResult(direction, forward, new SyncResult.Changes(toSource, 0, 0), 0, 0, null, doubt);
    }

    private String cannotDrop() {
        return destination + " also holds versions that the source lacks, and a keyed set cannot drop those";
    }

    private void transfer() throws IOException {
        options.listener().started(SyncListener.Step.WRITING, 0);
        try (Candidates candidates = new Candidates(source, destination, options)) {
            candidates.findByProtocol();
            candidates.forEachBatchInA(ids -> toDestination += send(ids, source, destination));
            if (direction == Direction.BOTH) {
                candidates.forEachBatchInB(ids -> toSource += send(ids, destination, source));
            }
        }
    }

    private long send(List<Id> ids, Side from, Side to) throws IOException {
        List<Id> wanted = to.wanted(ids.stream().distinct().toList());
        RecordCursor cursor = RecordCursor.overIds(from, wanted);
        long sent = 0;
        long stored = 0;
        for (List<SetRecord> page = cursor.nextRecords(); !page.isEmpty(); page = cursor.nextRecords()) {
            if (page.stream().anyMatch(record -> record.key() == null)) {
                throw new SyncException(
                        SyncException.Reason.DIFFERENT_KINDS, from + " holds records both with and without keys");
            }
            stored += to.merge(page);
            sent += page.size();
            options.listener().wrote(to, 0, page.size());
        }
        withheld |= sent < wanted.size();
        return stored;
    }
}
