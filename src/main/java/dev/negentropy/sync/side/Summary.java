package dev.negentropy.sync.side;

import dev.negentropy.records.Checksum;

/**
 * A side's totals at one moment.
 *
 * @param size how many records it holds
 * @param bytes what they count for against a quota
 * @param keyed whether it holds the latest version of each key
 */
public record Summary(long size, long bytes, Checksum checksum, State state, boolean keyed) {

    /** Of a side that does not exist. */
    public static final Summary ABSENT = new Summary(0, 0, Checksum.EMPTY, State.ABSENT, false);

    /** What it means that the side lacks a record. */
    public enum State {
        /** The side does not exist. */
        ABSENT,
        /** It holds nothing, and may never have: a failed export or a rebuilt node looks like this. */
        EMPTY,
        /** It is being filled for the first time, so the record may be still to come. */
        FILLING,
        /** It holds nothing, because all its records were deleted. */
        EMPTIED,
        /** It holds records, and one that it lacks is not meant to be there. */
        FILLED;

        /** Returns the state of a set, from what its summary says. */
        public static State ofSet(long size, boolean filling, boolean emptied) {
            if (filling) {
                return FILLING;
            }
            return size > 0 ? FILLED : emptied ? EMPTIED : EMPTY;
        }
    }

    public boolean isNew() {
        return state == State.ABSENT || state == State.EMPTY;
    }
}
