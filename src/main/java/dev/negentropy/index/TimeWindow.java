package dev.negentropy.index;

import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Storage;

/**
 * A span of unsigned timestamps, both ends included. It is empty if {@code since} is after {@code until}.
 *
 * @param since the earliest timestamp within it
 * @param until the latest timestamp within it
 */
public record TimeWindow(long since, long until) {

    public static final TimeWindow ALL = new TimeWindow(0, Item.MAX_TIMESTAMP);

    /** Returns the items of a storage that lie within this window, as a view that copies nothing. */
    public Storage of(Storage storage) {
        int size = storage.size();
        int from = storage.lowerBound(0, size, Bound.at(since));
        boolean endless = Long.compareUnsigned(until, Item.MAX_TIMESTAMP) >= 0;
        int to = endless ? size : storage.lowerBound(from, size, Bound.at(until + 1));
        return to - from == size ? storage : new Slice(storage, from, to - from);
    }
}
