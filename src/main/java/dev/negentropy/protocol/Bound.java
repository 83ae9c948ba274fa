package dev.negentropy.protocol;

/**
 * A place in the order of items. A range includes its lower bound and excludes its upper one.
 *
 * @param timestamp unsigned
 * @param prefix the leading bytes of an id; those past {@code prefixLength} are taken as zero
 * @param prefixLength how many bytes of the prefix go on the wire, from 0 to 32
 */
public record Bound(long timestamp, Id prefix, int prefixLength) {

    static final long INFINITE_TIMESTAMP = -1L;

    /** No item is below this bound. */
    static final Bound ZERO = at(0);

    /** Every item is below this bound. */
    public static final Bound INFINITY = at(INFINITE_TIMESTAMP);

    public Bound {
        if (prefixLength < 0 || prefixLength > Id.BYTES) {
            throw new NegentropyException.WrongIdSize(prefixLength, Id.BYTES, "bytes, or fewer in a bound");
        }
        prefix = prefixLength == 0 ? Id.ZERO : prefix.prefix(prefixLength);
    }

    /** Returns the bound that has exactly the earlier timestamps below it. */
    public static Bound at(long timestamp) {
        return new Bound(timestamp, Id.ZERO, 0);
    }

    /** Returns the bound that has exactly the smaller items below it. */
    public static Bound at(Item item) {
        return new Bound(item.timestamp(), item.id(), Id.BYTES);
    }

    /** Returns the shortest bound that has {@code lower} below it, and not {@code upper}. */
    public static Bound between(Item lower, Item upper) {
        if (lower.timestamp() != upper.timestamp()) {
            return at(upper.timestamp());
        }
        return new Bound(upper.timestamp(), upper.id(), lower.id().sharedBytes(upper.id()) + 1);
    }

    /** Tells whether the item is below this bound. */
    public boolean isAbove(Item item) {
        return isAbove(item.timestamp(), item.id());
    }

    boolean isAbove(Bound other) {
        return other.timestamp != INFINITE_TIMESTAMP && isAbove(other.timestamp, other.prefix);
    }

    private boolean isAbove(long otherTimestamp, Id otherId) {
        return timestamp == otherTimestamp
                ? prefix.compareTo(otherId) > 0
                : Long.compareUnsigned(timestamp, otherTimestamp) > 0;
    }
}
