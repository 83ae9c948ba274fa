package dev.negentropy.protocol;

/**
 * Finds where the ranges of one message end among our items.
 *
 * <p>A search of a large storage misses the CPU cache at almost every step. But the peer splits ranges evenly and the
 * two sets mostly agree, so a range usually holds about as many of our items as the one before. The search starts
 * there.
 */
final class RangeLocator {

    /** How far from the expected end to look before looking everywhere. */
    private static final int RADIUS = 16;

    private final Storage storage;
    private final int size;
    private int previousCount;

    RangeLocator(Storage storage) {
        this.storage = storage;
        this.size = storage.size();
    }

    /** Returns the index just past our items in a range that starts at {@code from}. */
    int endOf(Range range, int from) {
        if (range instanceof Range.Skip) {
            return storage.lowerBound(from, size, range.upper());
        }
        int expectedCount = range instanceof Range.IdList list ? list.ids().size() : previousCount;
        int end = searchAround((long) from + expectedCount, from, range.upper());
        previousCount = end - from;
        return end;
    }

    private int searchAround(long guess, int from, Bound bound) {
        int high = (int) Math.min(size, guess + RADIUS);
        int low = Math.max(from, high - 2 * RADIUS);
        int found = storage.lowerBound(low, high, bound);
        // An answer at an edge of the window may really lie beyond it.
        if (found == high) {
            return storage.lowerBound(high, size, bound);
        }
        return found == low ? storage.lowerBound(from, low, bound) : found;
    }
}
