package dev.negentropy.protocol;

import org.jspecify.annotations.Nullable;

/**
 * An outgoing message: decides what to send for each range, within the frame size limit.
 *
 * <p>Where the specification leaves a choice, this makes the reference implementation's, so both write the same bytes.
 * The two exceptions are marked: without them a full frame can end an exchange that still has differences to find.
 *
 * <p>Where the storage's ids are not hashes, it neither trusts a fingerprint nor sends one that could match.
 */
final class Frame {

    static final int BUCKETS = 16;
    static final int SMALLEST_SPLIT = 2 * BUCKETS;

    /** Room for a pending skip, an id list's header and last id, and the closing range. */
    private static final int RESERVED_BYTES = 200;

    /** Even with no limit, a message must fit in an array. */
    private static final int MAX_BYTES = 1 << 30;

    private final MessageWriter writer = new MessageWriter();
    private final Storage storage;
    private final int capacity;
    private final boolean trustsFingerprints;

    private @Nullable Bound pendingSkip;
    private boolean closed;

    /** How many of our items lie below the last bound written. */
    private int covered;

    Frame(Storage storage, int sizeLimit) {
        this.trustsFingerprints = !storage.hasPatternedIds();
        this.storage = storage;
        this.capacity = sizeLimit - RESERVED_BYTES;
    }

    /** Validates a caller's limit and returns it in bytes, with 0 replaced by the maximum. */
    static int checkedLimit(int frameSizeLimit) {
        if (frameSizeLimit != 0 && frameSizeLimit < Negentropy.MIN_FRAME_SIZE_LIMIT) {
            throw new NegentropyException.FrameSizeLimitTooSmall(frameSizeLimit);
        }
        return frameSizeLimit == 0 ? MAX_BYTES : Math.min(frameSizeLimit, MAX_BYTES);
    }

    /** Tells whether the peer's fingerprint shows that it has the same ids in a range. */
    boolean agreesWith(Fingerprint theirs, int from, int to) {
        return trustsFingerprints && theirs.equals(storage.fingerprint(from, to));
    }

    /** Marks a range as needing no more work. Adjacent skips merge, and a trailing one is never written. */
    void skip(Bound upper) {
        pendingSkip = upper;
    }

    /**
     * Describes a range as the reference does, or closes the frame if that does not fit.
     *
     * @param peerHasNothing whether the peer's fingerprint for the range was that of the empty set
     */
    void split(int from, int to, Bound upper, boolean peerHasNothing) {
        if (!trustsFingerprints) {
            listIds(from, to, upper);
        } else if (!tryDescribe(from, to, upper, FanOut.ofReference(to - from))) {
            // The closing range spans the dropped one, yet the reference fingerprints only what follows it. That forces
            // a mismatch and so another round, unless the peer has nothing here. First exception: then include our
            // items.
            close(peerHasNothing ? from : to);
        }
    }

    /** Describes a responder's next range as planned, or closes the frame if that does not fit. */
    void describe(OpenRange range) {
        if (closed) {
            return;
        }
        skipTo(range.lower());
        if (range.parts() == OpenRange.LISTED) {
            listIds(range.from(), range.to(), range.upper());
        } else if (!tryDescribe(range)) {
            close(covered);
        }
    }

    /** Skips to a range and describes it, if that fits. If not, the frame takes no further range. */
    boolean tryDescribe(OpenRange range) {
        skipTo(range.lower());
        return tryDescribe(range.from(), range.to(), range.upper(), range.parts());
    }

    /** Lists our ids in a range, or as many as fit before the frame must close. */
    void listIds(int from, int to, Bound upper) {
        int fitting = (capacity - writer.length()) / Id.BYTES + 1;
        int end = from + Math.min(to - from, fitting);
        writePendingSkip();
        writer.idList(end == to ? upper : Bound.at(storage.itemAt(end)), storage, from, end);
        covered = end;
        if (writer.length() > capacity) {
            close(end);
        }
    }

    boolean trustsFingerprints() {
        return trustsFingerprints;
    }

    /** Returns the length in bytes past which the frame is full. */
    int capacity() {
        return capacity;
    }

    /** Tells whether the frame already reaches to infinity, so that it takes no more ranges. */
    boolean isClosed() {
        return closed;
    }

    /** Tells whether the peer has anything to answer. */
    boolean hasRanges() {
        return writer.hasRanges();
    }

    byte[] toBytes() {
        return writer.toBytes();
    }

    private void skipTo(Bound lower) {
        if (lower.isAbove(writer.lastBound())) {
            skip(lower);
        }
    }

    private boolean tryDescribe(int from, int to, Bound upper, int parts) {
        MessageWriter.Mark mark = writer.mark();
        writePendingSkip();
        switch (parts) {
            case OpenRange.LISTED -> writer.idList(upper, storage, from, to);
            case 1 -> writeFingerprint(upper, storage.fingerprint(from, to));
            default -> writeBuckets(from, to, upper, parts);
        }
        if (writer.length() > capacity) {
            writer.rewind(mark);
            return false;
        }
        covered = to;
        return true;
    }

    private void writeBuckets(int from, int to, Bound upper, int parts) {
        int smallBucket = (to - from) / parts;
        int largeBuckets = (to - from) % parts;
        int[] cuts = new int[parts + 1];
        for (int i = 0; i <= parts; i++) {
            cuts[i] = from + i * smallBucket + Math.min(i, largeBuckets);
        }
        for (Bucket bucket : storage.buckets(cuts, upper)) {
            writeFingerprint(bucket.upper(), bucket.fingerprint());
        }
    }

    private void writeFingerprint(Bound upper, Fingerprint fingerprint) {
        writer.fingerprint(upper, trustsFingerprints ? fingerprint : Fingerprint.UNMATCHABLE);
    }

    private void writePendingSkip() {
        if (pendingSkip != null) {
            writer.skip(pendingSkip);
            pendingSkip = null;
        }
    }

    private void close(int from) {
        int size = storage.size();
        if (covered == size) {
            // Second exception: never send the empty set's fingerprint, which would make a peer without
            // the first exception miss differences.
            writer.idList(Bound.INFINITY, storage, size, size);
        } else {
            writeFingerprint(Bound.INFINITY, storage.fingerprint(from, size));
        }
        closed = true;
    }
}
