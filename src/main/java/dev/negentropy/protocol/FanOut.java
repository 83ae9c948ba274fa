package dev.negentropy.protocol;

import static dev.negentropy.protocol.OpenRange.LISTED;

import java.util.IntSummaryStatistics;
import java.util.List;

/**
 * Chooses how many parts to split a range into.
 *
 * <p>The peer lists a part of under 32 items, and splits a larger one 16 ways. So a range's size decides which side ends
 * up listing it, and in which round. The choice here keeps that round as it is with 16 parts, and shortens the lists.
 */
final class FanOut {

    /** Even with the longest bounds, this many fit in the smallest frame. */
    private static final int MAX_PARTS = 64;

    /** Below this size, the peer lists the parts of a range. */
    private static final int LISTED_BY_PEER = Frame.SMALLEST_SPLIT * Frame.BUCKETS;

    /** Below this size, the peer splits the parts, and we list what it sends. */
    private static final int LISTED_BY_US = LISTED_BY_PEER * Frame.BUCKETS;

    /** Below this size, each side splits once more, and then the peer lists. */
    private static final int LISTED_BY_PEER_LATER = LISTED_BY_US * Frame.BUCKETS;

    /** With fewer items, the fingerprints of several parts take more bytes than they save. */
    private static final int SMALLEST_WORTH_SPLITTING = 6;

    /** A listed id takes 32 bytes, and a fingerprint with its bound about 20. */
    private static final double ID_TO_FINGERPRINT_BYTES = 1.6;

    /** A frame should hold the parts of 16 ranges, at up to 32 bytes a part. */
    private static final int FRAME_BYTES_PER_PART = Frame.BUCKETS * 32;

    /** At one difference in this many items, listing them all takes 512 bytes for each, about what the reference does. */
    private static final int SPARSEST_WORTH_LISTING = 16;

    /** A few differences among fewer items say little about the ranges that follow. */
    private static final int SMALLEST_SAMPLE = 1000;

    /** Their ids, and some more that only the peer has, fit in the 500,000-byte frames that relays commonly send. */
    private static final int MOST_LISTED_AT_ONCE = 13_000;

    private FanOut() {}

    /** Returns for how many of our next items to ask for the peer's ids, judging by its last lists. It is 0 for none. */
    static int itemsWorthListing(List<IdListDifference> lists) {
        List<IdListDifference> amongOurs =
                lists.stream().filter(list -> list.to() > list.from()).toList();
        if (amongOurs.isEmpty()) {
            return 0;
        }
        long sample = (long) amongOurs.get(amongOurs.size() - 1).to()
                - amongOurs.get(0).from();
        // One large gap does not make the differences dense.
        long differences = amongOurs.stream()
                .mapToLong(list -> Math.min(list.have().size() + list.need().size(), list.to() - list.from()))
                .sum();
        return sample >= SMALLEST_SAMPLE && differences * SPARSEST_WORTH_LISTING >= sample
                ? (int) Math.min(4 * sample, MOST_LISTED_AT_ONCE)
                : 0;
    }

    /** Returns the reference's number of parts, or {@link OpenRange#LISTED}. */
    static int ofReference(int size) {
        return size < Frame.SMALLEST_SPLIT ? LISTED : Frame.BUCKETS;
    }

    /**
     * Like {@link #of}, but avoids a list. A responder answers a list with its own, and it answers a fingerprint in the
     * same way if it has few items there.
     */
    static int ofInitiator(int size, int differing, IntSummaryStatistics peerSizes, int frameCapacity) {
        boolean peerWillList = peerSizes.getCount() > 0 && peerSizes.getMax() + 1 < Frame.SMALLEST_SPLIT;
        if (size == 0 || size >= Frame.SMALLEST_SPLIT || !peerWillList) {
            return of(size, differing, peerSizes, frameCapacity);
        }
        boolean mostlyShared = Math.abs(size - peerSizes.getMin()) <= size / 4;
        return mostlyShared && size >= SMALLEST_WORTH_SPLITTING ? forOneDifference(size) : 1;
    }

    /**
     * Returns the number of parts, or {@link OpenRange#LISTED}.
     *
     * @param size how many items we have in the range
     * @param differing how many of the peer's 16 ranges around it differ, itself included
     * @param peerSizes the sizes of those that agree
     * @param frameCapacity how many bytes our message may take
     */
    static int of(int size, int differing, IntSummaryStatistics peerSizes, int frameCapacity) {
        if (size < Frame.SMALLEST_SPLIT) {
            return LISTED;
        }
        // Just below the threshold, the peer splits some of 16 parts, which is cheaper than a list.
        if (size <= LISTED_BY_PEER - 2 * Frame.BUCKETS) {
            boolean nearPeerSize = size + 1 >= peerSizes.getMin() && size - 1 <= peerSizes.getMax();
            return nearPeerSize && differing <= Frame.BUCKETS * 3 / 4 ? forOneDifference(size) : Frame.BUCKETS;
        }
        if (differing < Frame.BUCKETS || size >= LISTED_BY_PEER_LATER) {
            return Frame.BUCKETS;
        }
        // Every range differs, so each probably has many differences, which share the cost of more parts. The peer
        // splits these parts into ranges of 8 items, which we list, or of 60, which we search or split once more.
        int partSize = Frame.BUCKETS * (size < LISTED_BY_US ? 8 : 60);
        int affordable = Math.min(MAX_PARTS, frameCapacity / FRAME_BYTES_PER_PART);
        return Math.max(Frame.BUCKETS, Math.min(size / partSize, affordable));
    }

    /** Minimizes the bytes of the fingerprints plus those of the one list that a single difference causes. */
    private static int forOneDifference(int size) {
        return (int) Math.round(Math.sqrt(ID_TO_FINGERPRINT_BYTES * size));
    }
}
