package dev.negentropy.sync;

import dev.negentropy.records.Checksum;
import dev.negentropy.sync.Differences.Kind;
import dev.negentropy.sync.side.Side;
import dev.negentropy.sync.side.Summary;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One sync of two sides: compare, plan, apply and verify. An instance is used once.
 *
 * <p>However it fails, each record that both sides had is still there, old or new. A replacement is one write,
 * deletions come last, and the guards on them are checked before anything is written.
 */
public final class Repair {

    // In a comparison, the source is A. Where records move both ways, it is their side.
    private final Side source;
    private final Side destination;
    private final Direction direction;
    private final SyncOptions options;
    private final Comparer comparer;
    private final DeletionGuard guard;

    private final FirstFill firstFill;
    private SyncResult.Changes toDestination = SyncResult.Changes.NONE;
    private SyncResult.Changes toSource = SyncResult.Changes.NONE;

    /**
     * What a repair would do.
     *
     * @param writes in each pair, A's is the source's record and B's the destination's
     */
    public record Preview(List<RecordPair> writes, SyncResult result) {}

    public Repair(Side ours, Side theirs, Direction direction, SyncOptions options) {
        this.source = direction.pulls() ? theirs : ours;
        this.destination = direction.pulls() ? ours : theirs;
        this.direction = direction;
        this.options = options;
        this.comparer = new Comparer(source, destination, options);
        this.firstFill = new FirstFill(source, destination, direction);
        this.guard = new DeletionGuard(source, options);
    }

    /** Compares and checks the guards, and writes nothing. The options must allow the memory for all differences. */
    public Preview preview() throws IOException {
        Summary ofSource = source.summary();
        Summary ofDestination = destination.summary();
        if (areKeyed(ofSource, ofDestination)) {
            return new KeyedMerge(source, destination, direction, options).preview();
        }
        try (Comparison comparison = compare(ofSource, ofDestination)) {
            Plan plan = plan(comparison);
            toDestination = plan.changesToDestination();
            toSource = plan.changesToSource();
            return new Preview(plan.writes(), result(plan, comparison.doubt()));
        }
    }

    /**
     * Syncs the sides. The result counts conflicts, which only a mirror resolves.
     *
     * @throws SyncException if a guard refuses, or the result cannot be verified to be right
     */
    public SyncResult run() throws IOException {
        return run(source.summary(), destination.summary());
    }

    /** Like {@link #run()}, for a caller that has just taken the summaries. */
    public SyncResult run(Summary ofSource, Summary ofDestination) throws IOException {
        return areKeyed(ofSource, ofDestination) ? merge(ofSource, ofDestination) : repair(ofSource, ofDestination);
    }

    private boolean areKeyed(Summary ofSource, Summary ofDestination) throws SyncException {
        boolean keyed = ofSource.keyed() || ofDestination.keyed();
        if (keyed) {
            KeyedMerge.checkKind(source, ofSource);
            KeyedMerge.checkKind(destination, ofDestination);
        }
        return keyed;
    }

    /** Deletions are versions too, so a mirror has more to do only if its destination has versions that the source lacks. */
    private SyncResult merge(Summary ofSource, Summary ofDestination) throws IOException {
        KeyedMerge merge = new KeyedMerge(source, destination, direction, options);
        merge.checkGuards(ofSource, ofDestination);
        merge.createKeyed(ofSource, ofDestination);
        firstFill.begin(ofSource, ofDestination);
        KeyedMerge.Outcome outcome = merge.run();
        if (outcome == KeyedMerge.Outcome.SETTLED && merge.mayDelete()) {
            toDestination = merge.changesToDestination();
            return repair(source.summary(), destination.summary());
        }
        commit();
        firstFill.end(ofSource);
        return merge.result(outcome);
    }

    private void commit() throws IOException {
        destination.commit();
        if (direction == Direction.BOTH) {
            source.commit();
        }
    }

    private SyncResult repair(Summary ofSource, Summary ofDestination) throws IOException {
        if (copyAhead(ofSource, ofDestination)) {
            ofSource = source.summary();
            ofDestination = destination.summary();
        }
        try (Comparison comparison = compare(ofSource, ofDestination)) {
            Plan plan = plan(comparison);
            firstFill.begin(comparison.summaryOfA(), comparison.summaryOfB());
            String doubt = applyAndVerify(plan, comparison);
            firstFill.end(comparison.summaryOfA());
            return result(plan, doubt);
        }
    }

    /** Confirming by checksum reads the records that only the destination has. If they stay, and far outweigh the source, looking up the source's records is cheaper. */
    private Comparison compare(Summary ofSource, Summary ofDestination) throws IOException {
        boolean sourceIsCheaper = direction.addsOneWay()
                && options.identity() == null
                && ofDestination.bytes() - ofSource.bytes() > 3 * ofSource.bytes();
        return sourceIsCheaper
                ? comparer.lookUpAll(ofSource, ofDestination)
                : comparer.compare(ofSource, ofDestination);
    }

    private Plan plan(Comparison comparison) throws SyncException {
        Plan plan = new Plan(comparison, direction);
        guard.check(plan.deletions(), comparison.summaryOfA(), comparison.summaryOfB());
        return plan;
    }

    /**
     * Copies what a side lacks as it is read, if that is too much to keep in memory, and tells whether it did. Planned
     * first, it would be fetched twice, and a run that is cut short would keep nothing.
     */
    private boolean copyAhead(Summary ofSource, Summary ofDestination) throws IOException {
        long lacking = ofSource.bytes() - ofDestination.bytes();
        if ((direction == Direction.BOTH ? Math.abs(lacking) : lacking)
                <= options.memoryBytes() / Kind.values().length) {
            return false;
        }
        try (Candidates candidates = new Candidates(source, destination, options);
                SideWriter forward = new SideWriter(destination, source, options.listener());
                SideWriter back = new SideWriter(source, destination, options.listener())) {
            boolean oneIsEmpty = ofSource.size() == 0 || ofDestination.size() == 0;
            if (!oneIsEmpty) {
                candidates.findByProtocol();
            }
            if (direction.mirrors() && !guard.allows(candidates.mostOnlyInB(), ofSource, ofDestination)) {
                return false;
            }
            firstFill.begin(ofSource, ofDestination);
            IoConsumer<RecordPair> copy = pair -> {
                if (pair.b() == null) {
                    forward.apply(pair);
                } else if (pair.a() == null && direction == Direction.BOTH) {
                    back.apply(pair.swapped());
                }
            };
            if (oneIsEmpty) {
                comparer.forEachOfTheOnlySide(ofSource, ofDestination, copy);
            } else {
                candidates.forEachDifference(copy);
            }
            finish(forward, back);
            return true;
        }
    }

    /** Returns why the result could not be verified, or null if it was. */
    private @Nullable String applyAndVerify(Plan plan, Comparison comparison) throws IOException {
        try (SideWriter forward = new SideWriter(destination, source, options.listener());
                SideWriter back = new SideWriter(source, destination, options.listener())) {
            options.listener().started(SyncListener.Step.WRITING, plan.size());
            for (Kind kind : plan.forward()) {
                Differences differences = comparison.of(kind);
                if (kind == Kind.ONLY_IN_B && differences.count() > 0) {
                    // The source may have been rebuilt since it was compared.
                    guard.check(differences.count(), source.summary(), comparison.summaryOfB());
                }
                differences.forEach(source, destination, forward::apply);
                forward.flush();
            }
            for (Kind kind : plan.back()) {
                comparison.of(kind).forEach(source, destination, pair -> back.apply(pair.swapped()));
            }
            finish(forward, back);
            commit();
            verify(destination, forward, comparison.summaryOfB());
            verify(source, back, comparison.summaryOfA());
            return forward.written().equals(plan.forwardChecksum())
                            && back.written().equals(plan.backChecksum())
                    ? comparison.doubt()
                    : "Records changed between the comparison and the repair";
        }
    }

    private void finish(SideWriter forward, SideWriter back) throws IOException {
        forward.flush();
        back.flush();
        toDestination = toDestination.plus(forward.changes());
        toSource = toSource.plus(back.changes());
    }

    /** Others may write to a side too, unless it is a mirror, so a checksum that is off need not be a failure. */
    private void verify(Side side, SideWriter writes, Summary before) throws IOException {
        if (writes.changes().equals(SyncResult.Changes.NONE)) {
            return;
        }
        Checksum now = side.summary().checksum();
        boolean asPromised = now.equals(before.checksum().plus(writes.written()))
                || (direction.mirrors() ? now.equals(source.summary().checksum()) : writes.holdsWhatWasWritten());
        if (!asPromised) {
            throw new SyncException(
                    SyncException.Reason.DESTINATION_CHANGED,
                    side + " is not as the sync left it: something else wrote to it meanwhile, or it did not keep what"
                            + " it was given");
        }
    }

    private SyncResult result(Plan plan, @Nullable String doubt) {
        return new SyncResult(
                direction,
                toDestination,
                toSource,
                plan.extra(),
                plan.conflicts(),
                plan.firstConflict().orElse(null),
                doubt);
    }
}
