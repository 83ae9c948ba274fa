package dev.negentropy.evolu;

import java.util.List;

/** What one party says about its timestamps from the previous range's upper bound to just below this one's. */
sealed interface Range {
    int SKIP = 0;
    int SUMMARY = 1;
    int LISTING = 2;

    Timestamp upper();

    /** There is nothing left to do here. */
    record Skip(Timestamp upper) implements Range {}

    /** The fingerprint of the sender's timestamps. */
    record Summary(Timestamp upper, Fingerprint fingerprint) implements Range {}

    /** All the sender's timestamps. Evolu 7 may list some that lie outside the range in their place. */
    record Listing(Timestamp upper, List<Timestamp> timestamps) implements Range {}
}
