package dev.negentropy.session.segments;

import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.IdPatterns;
import dev.negentropy.protocol.IdSum;
import dev.negentropy.protocol.Item;
import java.util.List;

/**
 * The totals of the items from a bound up to the next segment's.
 *
 * @param itemHash the sum of a hash of each item. Unlike the sum of ids, it changes when a timestamp does
 * @param patterned whether ids that are not hashes were found among the items
 * @param stale whether the items must be read again, to be cut into smaller segments or to learn their totals
 */
record Segment(Bound start, int count, Id idSum, long itemHash, boolean patterned, boolean stale) {

    /** How many items a new segment has. The last of those that are cut together has up to twice as many. */
    static final int ITEMS = 128;

    /** Well above the size of a new segment, so that few changes have to read any items. */
    static final int MOST_ITEMS = 3 * ITEMS;

    private static final long GOLDEN_RATIO = 0x9E37_79B9_7F4A_7C15L;

    /** Returns a segment whose items are yet to be read. */
    static Segment unread(Bound start) {
        return new Segment(start, 0, Id.ZERO, 0, false, true);
    }

    static Segment of(Bound start, List<Item> items) {
        return new Segment(start, items.size(), sumOf(items).toId(), hashOf(items), hasPatterns(items), false);
    }

    static IdSum sumOf(List<Item> items) {
        IdSum sum = new IdSum();
        for (Item item : items) {
            sum.add(item.id());
        }
        return sum;
    }

    /** Tells whether these are the items that the totals were made from. */
    boolean matches(List<Item> items) {
        return items.size() == count
                && hashOf(items) == itemHash
                && sumOf(items).toId().equals(idSum);
    }

    /** Applies changes that lie within this segment, in the order of their items. */
    Segment after(List<Change> changes) {
        List<Item> added = itemsOf(changes, Change.Kind.ADDED);
        List<Item> removed = itemsOf(changes, Change.Kind.REMOVED);
        int newCount = count + added.size() - removed.size();
        boolean newPatterned = patterned || hasPatterns(added);
        boolean uncertain = added.size() + removed.size() < changes.size();
        boolean patternMayBeGone = newPatterned && !removed.isEmpty();
        return new Segment(
                start,
                newCount,
                sumOf(added).subtract(sumOf(removed).toId()).add(idSum).toId(),
                itemHash + hashOf(added) - hashOf(removed),
                newPatterned,
                stale || uncertain || patternMayBeGone || newCount > MOST_ITEMS);
    }

    boolean canJoin(Segment next) {
        return !stale && !next.stale && (count == 0 || next.count == 0 || count + next.count <= ITEMS);
    }

    Segment join(Segment next) {
        return new Segment(
                start,
                count + next.count,
                new IdSum().add(idSum).add(next.idSum).toId(),
                itemHash + next.itemHash,
                patterned || next.patterned,
                false);
    }

    private static List<Item> itemsOf(List<Change> changes, Change.Kind kind) {
        return changes.stream()
                .filter(change -> change.kind() == kind)
                .map(Change::item)
                .toList();
    }

    private static boolean hasPatterns(List<Item> items) {
        return IdPatterns.foundIn(items.size(), index -> items.get(index).id());
    }

    /** The result is stored, so this function must never change. */
    private static long hashOf(List<Item> items) {
        long sum = 0;
        for (Item item : items) {
            Id id = item.id();
            sum += mix(mix(mix(mix(mix(item.timestamp()) ^ id.word0()) ^ id.word1()) ^ id.word2()) ^ id.word3());
        }
        return sum;
    }

    private static long mix(long value) {
        long product = value * GOLDEN_RATIO;
        return product ^ (product >>> 32);
    }
}
