package dev.negentropy.protocol;

/**
 * Chooses how many parts a responder splits a range into.
 *
 * <p>The initiator lists a part of under 32 items, and splits a larger one 16 ways. So a range's size decides which side
 * ends up listing it, and in which round. The choice here keeps both as they are with 16 parts, and shortens the lists.
 */
final class FanOut {

    /** Even with the longest bounds, this many fit in the smallest frame. */
    private static final int MAX_PARTS = 64;

    /** Below this size, the initiator lists the parts of a range. */
    private static final int LISTED_BY_PEER = Frame.SMALLEST_SPLIT * Frame.BUCKETS;

    /** Below this size, the initiator splits the parts, and we list what it sends. */
    private static final int LISTED_BY_US = LISTED_BY_PEER * Frame.BUCKETS;

    /** Below this size, each side splits once more, and then the initiator lists. */
    private static final int LISTED_BY_PEER_LATER = LISTED_BY_US * Frame.BUCKETS;

    /** A listed id takes 32 bytes, and a fingerprint with its bound about 20. */
    private static final double ID_TO_FINGERPRINT_BYTES = 1.6;

    /** A frame should hold the parts of 16 ranges, at up to 32 bytes a part. */
    private static final int FRAME_BYTES_PER_PART = Frame.BUCKETS * 32;

    private FanOut() {}

    /**
     * Returns the number of parts.
     *
     * @param size how many items we have in the range
     * @param differing how many of the initiator's 16 ranges around it differ, itself included
     * @param nearPeerSize whether the initiator seems to have about as many items in it, as with a single difference
     * @param frameCapacity how many bytes the reply may take
     */
    static int of(int size, int differing, boolean nearPeerSize, int frameCapacity) {
        // Just below the threshold, the initiator splits some of 16 parts, which is cheaper than a list.
        if (size <= LISTED_BY_PEER - 2 * Frame.BUCKETS) {
            // This minimizes the bytes of the fingerprints plus those of the one list that a single difference causes.
            int forOneDifference = (int) Math.round(Math.sqrt(ID_TO_FINGERPRINT_BYTES * size));
            return nearPeerSize && differing <= Frame.BUCKETS * 3 / 4 ? forOneDifference : Frame.BUCKETS;
        }
        if (differing < Frame.BUCKETS || size >= LISTED_BY_PEER_LATER) {
            return Frame.BUCKETS;
        }
        // Every range differs, so each probably has many differences, which share the cost of more parts. The initiator
        // splits these parts into ranges of 8 items, which we list, or of 60, which we search or split once more.
        int partSize = Frame.BUCKETS * (size < LISTED_BY_US ? 8 : 60);
        int affordable = Math.min(MAX_PARTS, frameCapacity / FRAME_BYTES_PER_PART);
        return Math.max(Frame.BUCKETS, Math.min(size / partSize, affordable));
    }
}
