package dev.negentropy.index;

import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Storage;

/**
 * An immutable span of unsigned timestamps, both ends included. It is empty if {@code since} is after {@code until}.
 * Both parties to a reconciliation must use the same window.
 *
 * <pre>{@code
 * Storage recent = new TimeWindow(yesterday, Item.MAX_TIMESTAMP).of(storage);
 * Negentropy initiator = new Negentropy(recent);
 * }</pre>
 *
 * @param since the earliest timestamp within it
 * @param until the latest timestamp within it
 */
public record TimeWindow(long since, long until) {

    /** The window that includes every timestamp. */
    public static final TimeWindow ALL = new TimeWindow(0, Item.MAX_TIMESTAMP);

    /**
     * Restricts a storage to this window, without copying it.
     *
     * @param storage the items, which must not change while the result is in use
     * @return a view of those within the window, indexed from zero. It is thread-safe if the storage is
     */
    public Storage of(Storage storage) {
        int size = storage.size();
        int from = storage.lowerBound(0, size, Bound.at(since));
        boolean endless = Long.compareUnsigned(until, Item.MAX_TIMESTAMP) >= 0;
        int to = endless ? size : storage.lowerBound(from, size, Bound.at(until + 1));
        return to - from == size ? storage : new Slice(storage, from, to - from);
    }
}
