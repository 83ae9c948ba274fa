package dev.negentropy.sync;

import dev.negentropy.records.RecordMatch;
import dev.negentropy.sync.side.Side;
import dev.negentropy.sync.side.Summary;
import java.io.IOException;

/**
 * Finds all that two sides differ in.
 *
 * <p>The protocol finds the ids that differ. It cannot see an id that has another timestamp or payload on each side, so
 * the sides' checksums must then confirm that nothing else differs. If they do not, both sides are read whole.
 */
final class Comparer {

    /** How often to reconcile sides that are being written, since an attempt may fall between two writes. */
    private static final int ATTEMPTS = 3;

    private final Side a;
    private final Side b;
    private final SyncOptions options;

    /** The outcome of one attempt. */
    private enum Verdict {
        COMPLETE,
        /** The checksums disagree, and a side was written meanwhile. */
        SIDES_CHANGED,
        /** The checksums disagree, though neither side was written. */
        MORE_DIFFERS
    }

    Comparer(Side a, Side b, SyncOptions options) {
        this.a = a;
        this.b = b;
        this.options = options;
    }

    /** Takes summaries that were made just now. */
    Comparison compare(Summary ofA, Summary ofB) throws IOException {
        Comparison comparison = new Comparison(ofA, ofB, options.memoryBytes());
        try {
            boolean whole = ofA.size() == 0 || ofB.size() == 0;
            for (int attempt = 1; ; attempt++) {
                Verdict verdict = fill(comparison, whole);
                if (verdict == Verdict.MORE_DIFFERS && whole) {
                    throw new SyncException(
                            SyncException.Reason.INCONSISTENT_SIDE,
                            "Either " + a + " or " + b + " listed records that it then did not send");
                }
                boolean lastAttempt = verdict == Verdict.SIDES_CHANGED && attempt == ATTEMPTS;
                boolean tooLargeToRead = ofA.bytes() + ofB.bytes() > options.memoryBytes();
                if (verdict == Verdict.COMPLETE || whole || (lastAttempt && tooLargeToRead)) {
                    break;
                }
                whole = verdict == Verdict.MORE_DIFFERS || lastAttempt;
                if (whole) {
                    options.listener().comparingAll();
                }
                comparison.close();
                comparison = new Comparison(a.summary(), b.summary(), options.memoryBytes());
            }
            if (options.identity() != null) {
                comparison.pairBy(options.identity());
            }
            return comparison;
        } catch (IOException | RuntimeException e) {
            comparison.close();
            throw e;
        }
    }

    /** Looks up each of A's records in B, and so finds all differences but the records that only B has. */
    Comparison lookUpAll(Summary ofA, Summary ofB) throws IOException {
        Comparison comparison = new Comparison(ofA, ofB, options.memoryBytes());
        try (Candidates candidates = new Candidates(a, b, options)) {
            candidates.takeAllOfA(ofA);
            candidates.forEachDifference(comparison::add);
            if (a.summary().equals(ofA)) {
                comparison.confirmByLookup();
            }
            return comparison;
        } catch (IOException | RuntimeException e) {
            comparison.close();
            throw e;
        }
    }

    /** Visits every record of one side, when the other has none. */
    void forEachOfTheOnlySide(Summary ofA, Summary ofB, IoConsumer<RecordPair> action) throws IOException {
        boolean inA = ofB.size() == 0;
        options.listener().started(SyncListener.Step.READING, ofA.size() + ofB.size());
        RecordCursor all = inA ? RecordCursor.overAll(a, ofA) : RecordCursor.overAll(b, ofB);
        all.forEach(record -> {
            action.accept(inA ? new RecordPair(record, null) : new RecordPair(null, record));
            options.listener().advanced(1);
        });
    }

    private Verdict fill(Comparison comparison, boolean whole) throws IOException {
        Summary ofA = comparison.summaryOfA();
        Summary ofB = comparison.summaryOfB();
        if (comparison.confirm(ofA, ofB)) {
            return Verdict.COMPLETE;
        }
        if (ofA.size() == 0 || ofB.size() == 0) {
            forEachOfTheOnlySide(ofA, ofB, comparison::add);
        } else {
            try (Candidates candidates = new Candidates(a, b, options)) {
                if (whole) {
                    candidates.findByMerging(ofA, ofB);
                } else {
                    candidates.findByProtocol();
                }
                candidates.forEachDifference(comparison::add);
            }
        }
        if (comparison.confirm(ofA, ofB) || options.match() != RecordMatch.EXACT) {
            return Verdict.COMPLETE;
        }
        // A write may have come between a summary and the snapshot that was reconciled.
        Summary laterA = a.summary();
        Summary laterB = b.summary();
        if (comparison.confirm(laterA, ofB) || comparison.confirm(ofA, laterB) || comparison.confirm(laterA, laterB)) {
            return Verdict.COMPLETE;
        }
        return laterA.equals(ofA) && laterB.equals(ofB) ? Verdict.MORE_DIFFERS : Verdict.SIDES_CHANGED;
    }
}
