package dev.negentropy.evolu;

import dev.negentropy.index.LiveIndex;
import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import java.util.List;

/**
 * An immutable index of an owner's changes, in order, with one for each timestamp.
 *
 * @param items each has a change's clock, and as its id the node, the content's hash and the timestamp's fingerprint
 */
record ChangeIndex(LiveIndex items) {
    static final ChangeIndex EMPTY = new ChangeIndex(LiveIndex.emptyOfHashes());

    /** Adds those of some distinct timestamps that it lacks. One that was held twice would cancel its own fingerprint. */
    ChangeIndex with(List<Change.Ref> changes) {
        return new ChangeIndex(items.with(changes.stream()
                .filter(change -> !holds(change.timestamp()))
                .map(ChangeIndex::itemOf)
                .toList()));
    }

    int size() {
        return items.size();
    }

    Change.Ref at(int index) {
        Item item = items.itemAt(index);
        return new Change.Ref(
                new Timestamp(item.timestamp(), item.id().word0()), item.id().word1());
    }

    int countBelow(Timestamp bound) {
        return items.lowerBound(0, size(), new Bound(bound.clock(), new Id(bound.node(), 0, 0, 0), Long.BYTES));
    }

    boolean holds(Timestamp timestamp) {
        int index = countBelow(timestamp);
        return index < size() && at(index).timestamp().equals(timestamp);
    }

    Fingerprint fingerprint(int from, int to) {
        Id xor = items.xorOfIds(from, to);
        return new Fingerprint(xor.word2(), (int) xor.word3());
    }

    private static Item itemOf(Change.Ref change) {
        Timestamp timestamp = change.timestamp();
        Fingerprint fingerprint = timestamp.fingerprint();
        return new Item(
                timestamp.clock(),
                new Id(timestamp.node(), change.contentHash(), fingerprint.high(), fingerprint.low()));
    }
}
