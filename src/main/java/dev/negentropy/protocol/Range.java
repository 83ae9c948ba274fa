package dev.negentropy.protocol;

/** One range of a received message. It starts where the one before it ended. */
sealed interface Range {

    int SKIP = 0;
    int FINGERPRINT = 1;
    int ID_LIST = 2;

    Bound upper();

    /** The sender needs no more work on this range. */
    record Skip(Bound upper) implements Range {}

    /** The sender's items in this range have this fingerprint. */
    record Fingerprinted(Bound upper, Fingerprint fingerprint) implements Range {}

    /** These are all the sender's ids in this range, still packed as they arrived. */
    record IdList(Bound upper, PackedIds ids) implements Range {}
}
