package dev.negentropy.session.segments;

import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Id;

/**
 * A segment with its place in an index.
 *
 * @param first how many items come before it
 * @param sumBefore the sum of their ids
 */
record PlacedSegment(Segment totals, Span span, int first, Id sumBefore) {

    /** Returns the index after that of its last item. */
    int end() {
        return first + totals.count();
    }

    /** Tells whether only its items can say how many of them are below a bound that lies in its span. */
    boolean isDividedBy(Bound bound) {
        return totals.count() > 0
                && Span.ORDER.compare(bound, span.start()) > 0
                && Span.ORDER.compare(bound, span.end()) < 0;
    }
}
