package dev.negentropy.session;

import dev.negentropy.index.LiveIndex;
import dev.negentropy.session.segments.SegmentIndex;
import java.util.function.LongConsumer;

/** Reserves memory for an index that is being built. A claim is refused if there is not enough. */
public final class MemoryClaim {

    /** A little over what an item takes in a freshly loaded index. */
    private static final int ITEM_BYTES = 44;

    /** A leaf and the branches above it, which one edit may copy. */
    private static final int PATH_BYTES = 12 * 1024;

    private final long budgetBytes;
    private final LongConsumer reserve;

    MemoryClaim(long budgetBytes, LongConsumer reserve) {
        this.budgetBytes = budgetBytes;
        this.reserve = reserve;
    }

    /** Returns how many items an index in memory can hold in so many bytes. */
    public static long itemsIn(long bytes) {
        return bytes / ITEM_BYTES;
    }

    /** Tells whether an index should keep its form at a new size. One of segments keeps it until the items fit twice. */
    public boolean suits(Index index, long size) {
        return index instanceof Index.InMemory ? isPossible(size) : !isPossible(2 * size);
    }

    /** Tells whether so many items would fit if nothing else were cached. It claims nothing. */
    public boolean isPossible(long count) {
        return count <= itemsIn(budgetBytes);
    }

    public void forItems(long count) {
        reserve.accept(count * ITEM_BYTES);
    }

    public void forEdits(LiveIndex index, long count) {
        reserve.accept(count * ITEM_BYTES + Math.min(index.bytes(), count * PATH_BYTES));
    }

    public void forSegmentsOf(long items) {
        reserve.accept(SegmentIndex.bytesFor(items));
    }

    public void forEdits(SegmentIndex index, long count) {
        reserve.accept(SegmentIndex.bytesFor(count) + Math.min(index.bytes(), count * PATH_BYTES));
    }
}
