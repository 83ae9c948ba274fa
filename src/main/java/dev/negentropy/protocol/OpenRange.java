package dev.negentropy.protocol;

/**
 * A range in which the two sides may differ, with the indexes of our items in it, and how to describe it to the peer.
 *
 * @param parts how many fingerprints to send for it, or {@link #LISTED}. Each must cover at least one of our items
 */
record OpenRange(Bound lower, Bound upper, int from, int to, int parts) {

    /** In place of a number of parts: send our ids. */
    static final int LISTED = 0;

    /** Returns a range that is described as the reference would describe it. */
    static OpenRange unplanned(Bound lower, Bound upper, int from, int to) {
        return new OpenRange(lower, upper, from, to, FanOut.ofReference(to - from));
    }

    int size() {
        return to - from;
    }

    /** A responder answers a list with its own, and an empty one is the shortest. */
    OpenRange asRequestForList() {
        return new OpenRange(lower, upper, from, from, LISTED);
    }

    OpenRange startingNoEarlierThan(Bound bound, int index) {
        return bound.isAbove(lower) ? unplanned(bound, upper, index, to) : this;
    }

    OpenRange through(OpenRange later) {
        return unplanned(lower, later.upper, from, later.to);
    }
}
