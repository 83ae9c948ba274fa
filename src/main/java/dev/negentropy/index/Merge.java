package dev.negentropy.index;

import dev.negentropy.protocol.Item;

/** A way to combine a run with a range of another. Each returns the same run if that changes nothing. */
enum Merge {
    UNION,
    DIFFERENCE;

    Run apply(Run run, Run other, int from, int to) {
        Run.Builder merged = new Run.Builder(this == UNION ? run.size() + to - from : run.size());
        int done = 0;
        for (int index = from; index < to; index++) {
            Item item = other.itemAt(index);
            int place = run.lowerBound(done, run.size(), item.timestamp(), item.id());
            merged.add(run, done, place);
            done = run.holdsAt(place, item) ? place + 1 : place;
            if (this == UNION) {
                merged.add(item);
            }
        }
        merged.add(run, done, run.size());
        return merged.size() == run.size() ? run : merged.build();
    }
}
