package dev.negentropy.session.segments;

import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Item;
import java.util.Comparator;

/** The items from one bound up to, and not including, another. */
public record Span(Bound start, Bound end) {

    public static final Span ALL = new Span(Bound.at(0), Bound.INFINITY);

    /** Bounds that differ only in trailing zeros are at the same place. */
    public static final Comparator<Bound> ORDER = (one, other) -> one.timestamp() == other.timestamp()
            ? one.prefix().compareTo(other.prefix())
            : Long.compareUnsigned(one.timestamp(), other.timestamp());

    public boolean contains(Item item) {
        return !start.isAbove(item) && end.isAbove(item);
    }
}
