package dev.negentropy.session;

import dev.negentropy.index.LiveIndex;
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

    /** Tells whether so many items would fit if nothing else were cached. It claims nothing. */
    public boolean isPossible(long count) {
        return count * ITEM_BYTES <= budgetBytes;
    }

    public void forItems(long count) {
        reserve.accept(count * ITEM_BYTES);
    }

    public void forEdits(LiveIndex index, long count) {
        reserve.accept(count * ITEM_BYTES + Math.min(index.bytes(), count * PATH_BYTES));
    }
}
