package dev.negentropy.protocol;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The part of a range in which the two sides seem to differ, with the indexes of our items in it.
 *
 * <p>If we have no items before it, it starts where the range does, and likewise at its end. So the rest of the range
 * never has the empty set's fingerprint, which can make the reference miss differences.
 *
 * @param lower where it starts, or null for the start of the range
 * @param upper where it ends, or null for the end of the range
 */
record Stretch(
        int from, int to, @Nullable Bound lower, @Nullable Bound upper) {

    /** Returns the stretch of our items from {@code start} to {@code end}, in the range from {@code from} to {@code to}. */
    static Stretch of(Storage storage, int from, int start, int end, int to) {
        return new Stretch(
                start, end, start == from ? null : before(storage, start), end == to ? null : before(storage, end));
    }

    /**
     * Returns what is left of a range without the ids that both our items and the peer's list start or end with, or
     * nothing if they are the same. That is a guess, since a list has no timestamps and need not be in order.
     */
    static Optional<Stretch> differingFrom(PackedIds theirs, Storage storage, int from, int to) {
        PackedIds ours = PackedIds.copyOf(storage, from, to);
        int shorter = Math.min(ours.size(), theirs.size());
        int head = 0;
        while (head < shorter && ours.get(head).equals(theirs.get(head))) {
            head++;
        }
        if (head == ours.size() && head == theirs.size()) {
            return Optional.empty();
        }
        int tail = 0;
        while (head + tail < shorter && ours.get(ours.size() - 1 - tail).equals(theirs.get(theirs.size() - 1 - tail))) {
            tail++;
        }
        // Each side of the stretch must hold fewer of our items than the range, or a wrong guess could repeat for ever.
        int most = Math.max(0, ours.size() - 1);
        head = Math.min(head, most);
        tail = Math.min(tail, most);

        Stretch stretch = of(storage, from, from + head, to - tail, to);
        return Optional.of(
                head + tail == theirs.size()
                        ? stretch
                        : stretch.widenedFor(theirs.get(head), theirs.get(theirs.size() - 1 - tail), storage));
    }

    /** Moves the bounds outward, past none of our items, to include the peer's first and last id at any timestamp. */
    private Stretch widenedFor(Id first, Id last, Storage storage) {
        Bound start = lower;
        if (start != null) {
            Item previous = storage.itemAt(from - 1);
            Bound earliest = first.compareTo(previous.id()) > 0
                    ? Bound.between(previous, new Item(previous.timestamp(), first))
                    : Bound.at(previous.timestamp() + 1);
            start = start.isAbove(earliest) ? earliest : start;
        }
        Bound end = upper;
        if (end != null) {
            Item next = storage.itemAt(to);
            Bound latest = last.compareTo(next.id()) < 0
                    ? Bound.between(new Item(next.timestamp(), last), next)
                    : Bound.at(next.timestamp());
            end = latest.isAbove(end) ? latest : end;
        }
        return new Stretch(from, to, start, end);
    }

    private static Bound before(Storage storage, int index) {
        return Bound.between(storage.itemAt(index - 1), storage.itemAt(index));
    }
}
