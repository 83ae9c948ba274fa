package dev.negentropy.protocol;

/**
 * An immutable position in the order of items, at which a range starts or ends. A range includes its lower bound and
 * excludes its upper one.
 *
 * @param timestamp an unsigned timestamp
 * @param prefix the leading bytes of an id, which separate items that have that timestamp
 * @param prefixLength how many bytes of the prefix are sent, from 0 to 32
 */
public record Bound(long timestamp, Id prefix, int prefixLength) {

    static final long INFINITE_TIMESTAMP = -1L;

    /** No item is below this bound. */
    static final Bound ZERO = at(0);

    /** Every item is below this bound. */
    public static final Bound INFINITY = at(INFINITE_TIMESTAMP);

    /**
     * Creates a bound.
     *
     * @param timestamp an unsigned timestamp
     * @param prefix an id, whose bytes past {@code prefixLength} are replaced by zeros
     * @param prefixLength from 0 to 32
     * @throws NegentropyException.WrongIdSize if the length is outside that range
     */
    public Bound {
        if (prefixLength < 0 || prefixLength > Id.BYTES) {
            throw new NegentropyException.WrongIdSize(prefixLength, Id.BYTES, "bytes, or fewer in a bound");
        }
        prefix = prefixLength == 0 ? Id.ZERO : prefix.prefix(prefixLength);
    }

    /**
     * Returns the bound just before a timestamp.
     *
     * @param timestamp an unsigned timestamp
     * @return the bound that has exactly the items with earlier timestamps below it
     */
    public static Bound at(long timestamp) {
        return new Bound(timestamp, Id.ZERO, 0);
    }

    /**
     * Returns the bound just before an item.
     *
     * @param item the first item that is not below the bound
     * @return the bound that has exactly the smaller items below it
     */
    public static Bound at(Item item) {
        return new Bound(item.timestamp(), item.id(), Id.BYTES);
    }

    /**
     * Returns the shortest bound that separates two items.
     *
     * @param lower an item
     * @param upper a greater item
     * @return a bound that has {@code lower} below it, and not {@code upper}
     */
    public static Bound between(Item lower, Item upper) {
        if (lower.timestamp() != upper.timestamp()) {
            return at(upper.timestamp());
        }
        return new Bound(upper.timestamp(), upper.id(), lower.id().sharedBytes(upper.id()) + 1);
    }

    /** Returns a short bound that has an item below it, and almost no greater one. */
    static Bound after(Item item) {
        long nextPrefix = (item.id().word0() | -1L >>> Short.SIZE) + 1;
        return nextPrefix == 0
                ? at(item.timestamp() + 1)
                : new Bound(item.timestamp(), new Id(nextPrefix, 0, 0, 0), Short.BYTES);
    }

    /**
     * Compares this bound with an item.
     *
     * @param item any item
     * @return whether the item is below this bound
     */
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
