package dev.negentropy.evolu;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;

/** Answers the ranges of one message from an index, with no I/O. */
final class Responder {
    /** What the ranges of an answer may take, which is Evolu's own default. */
    static final int MAX_RANGES_BYTES = 30_000;

    private static final int PARTS = 16;

    /** A range with fewer timestamps than this is listed, and not split. */
    private static final int MIN_TO_SPLIT = 2 * PARTS;

    /** The most that a range takes, besides the timestamps that it lists. */
    private static final int RANGE_BYTES = MessageWriter.MAX_TIMESTAMP_BYTES + 1 + Fingerprint.BYTES;

    /** The most that the answer to one fingerprint takes. */
    private static final int SPLIT_BYTES =
            Math.max(PARTS * RANGE_BYTES, RANGE_BYTES + MIN_TO_SPLIT * MessageWriter.MAX_TIMESTAMP_BYTES);

    private final ChangeIndex ours;
    private final int maxChanges;
    private final List<Range> ranges = new ArrayList<>();
    private final List<Change.Ref> changes = new ArrayList<>();

    /** The bytes left for ranges, less those for a skip and for the fingerprint that ends a full answer. */
    private int room = MAX_RANGES_BYTES - 2 * RANGE_BYTES;

    /** How many of our changes lie below the end of the ranges so far. */
    private int answered;

    /**
     * What to send back.
     *
     * @param changes those that the other party lacks, in order
     * @param ranges empty if it will be in sync once it has them
     */
    record Answer(List<Change.Ref> changes, List<Range> ranges) {}

    private Responder(ChangeIndex ours, int maxChanges) {
        this.ours = ours;
        this.maxChanges = maxChanges;
    }

    /** Answers as many ranges as fit. One fingerprint then covers the rest, so that the other party asks again. */
    static Answer answer(ChangeIndex ours, List<Range> theirs, int maxChanges) {
        Responder responder = new Responder(ours, maxChanges);
        for (Range range : theirs) {
            if (!responder.answerWhole(range)) {
                responder.summarize(Timestamp.INFINITY, ours.size());
                break;
            }
        }
        boolean inSync = responder.ranges.stream().allMatch(Range.Skip.class::isInstance);
        return new Answer(responder.changes, inSync ? List.of() : responder.ranges);
    }

    /** Returns false if the answer is full before the range's end. */
    private boolean answerWhole(Range range) {
        int end = ours.countBelow(range.upper());
        if (range instanceof Range.Skip || (range instanceof Range.Summary summary && agreesWith(summary, end))) {
            skip(range.upper(), end);
            return true;
        }
        if (room < SPLIT_BYTES) {
            return false;
        }
        if (range instanceof Range.Listing listing) {
            return sendMissing(listing, end);
        }
        split(range.upper(), end);
        return true;
    }

    /**
     * An empty fingerprint is not trusted. Evolu sends one only to end a full message, and it then leaves out the
     * timestamps of the range that did not fit.
     */
    private boolean agreesWith(Range.Summary theirs, int end) {
        return !theirs.fingerprint().equals(Fingerprint.EMPTY)
                && theirs.fingerprint().equals(ours.fingerprint(answered, end));
    }

    private void split(Timestamp upper, int end) {
        int start = answered;
        if (end - start < MIN_TO_SPLIT) {
            list(upper, end);
            return;
        }
        for (int part = 1; part < PARTS; part++) {
            int cut = start + (int) ((long) (end - start) * part / PARTS);
            summarize(ours.at(cut).timestamp(), cut);
        }
        summarize(upper, end);
    }

    /** Sends the changes that their list lacks. If it has others than ours, our own list makes them send those. */
    private boolean sendMissing(Range.Listing listing, int end) {
        Set<Timestamp> theirs = new TreeSet<>(listing.timestamps());
        boolean weLackSome = theirs.stream().anyMatch(timestamp -> !holdsInRange(timestamp, end));
        int limit =
                weLackSome ? Math.min(end, answered + (room - RANGE_BYTES) / MessageWriter.MAX_TIMESTAMP_BYTES) : end;
        int cut = answered;
        for (; cut < limit; cut++) {
            Change.Ref change = ours.at(cut);
            if (!theirs.contains(change.timestamp())) {
                if (changes.size() == maxChanges) {
                    break;
                }
                changes.add(change);
            }
        }
        Timestamp upper = cut == end ? listing.upper() : ours.at(cut).timestamp();
        if (weLackSome) {
            list(upper, cut);
        } else {
            skip(upper, cut);
        }
        return cut == end;
    }

    /** A timestamp outside its range counts as one that we lack, since such a list hides what its sender has. */
    private boolean holdsInRange(Timestamp timestamp, int end) {
        int index = ours.countBelow(timestamp);
        return index >= answered && index < end && ours.at(index).timestamp().equals(timestamp);
    }

    private void skip(Timestamp upper, int end) {
        if (!ranges.isEmpty() && ranges.get(ranges.size() - 1) instanceof Range.Skip) {
            ranges.remove(ranges.size() - 1);
            room += RANGE_BYTES;
        }
        add(new Range.Skip(upper), end);
    }

    private void summarize(Timestamp upper, int end) {
        add(new Range.Summary(upper, ours.fingerprint(answered, end)), end);
    }

    private void list(Timestamp upper, int end) {
        List<Timestamp> timestamps = IntStream.range(answered, end)
                .mapToObj(index -> ours.at(index).timestamp())
                .toList();
        room -= timestamps.size() * MessageWriter.MAX_TIMESTAMP_BYTES;
        add(new Range.Listing(upper, timestamps), end);
    }

    private void add(Range range, int end) {
        ranges.add(range);
        room -= RANGE_BYTES;
        answered = end;
    }
}
