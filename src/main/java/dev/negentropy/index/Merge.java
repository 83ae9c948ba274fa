package dev.negentropy.index;

import dev.negentropy.protocol.Item;

/** A way to combine sorted items with a range of others. Each returns the same instance if nothing changes. */
enum Merge {
    UNION,
    DIFFERENCE;

    SortedItems apply(SortedItems base, SortedItems other, int from, int to) {
        SortedItems.Builder merged = new SortedItems.Builder(this == UNION ? base.size() + to - from : base.size());
        int done = 0;
        for (int index = from; index < to; index++) {
            Item item = other.itemAt(index);
            int place = base.lowerBound(done, base.size(), item.timestamp(), item.id());
            merged.add(base, done, place);
            done = base.holdsAt(place, item) ? place + 1 : place;
            if (this == UNION) {
                merged.add(item);
            }
        }
        merged.add(base, done, base.size());
        return merged.size() == base.size() ? base : merged.build();
    }
}
