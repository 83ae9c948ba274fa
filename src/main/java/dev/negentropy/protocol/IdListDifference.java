package dev.negentropy.protocol;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * How our items in one range differ from the ids that the peer listed for it.
 *
 * @param upper where the range ends
 * @param from the index of our first item in it
 * @param to the index after our last
 */
record IdListDifference(Bound upper, int from, int to, List<Id> have, List<Id> need) {

    /** The longest list for which one {@code long} can hold a bit for each id. */
    private static final int SHORT_LIST = Long.SIZE;

    static IdListDifference of(Storage storage, int from, int to, Range.IdList theirs) {
        return to - from <= SHORT_LIST && theirs.ids().size() <= SHORT_LIST
                ? byScanning(PackedIds.copyOf(storage, from, to), from, theirs.ids(), theirs.upper())
                : byHashing(storage, from, to, theirs);
    }

    /** Both sides list in the same order and mostly agree, so each search usually matches at its first position. */
    private static IdListDifference byScanning(PackedIds ours, int from, PackedIds theirs, Bound upper) {
        List<Id> need = new ArrayList<>(2);
        long shared = 0;
        int next = 0;
        for (int i = 0; i < theirs.size(); i++) {
            int match = ours.indexOf(theirs.get(i), next);
            if (match >= 0) {
                shared |= 1L << match;
                next = match + 1;
            } else if (!need.contains(theirs.get(i))) {
                need.add(theirs.get(i));
            }
        }
        List<Id> have = new ArrayList<>(ours.size() - Long.bitCount(shared));
        for (int i = 0; i < ours.size(); i++) {
            if ((shared & (1L << i)) == 0) {
                have.add(ours.get(i));
            }
        }
        return new IdListDifference(upper, from, from + ours.size(), have, need);
    }

    private static IdListDifference byHashing(Storage storage, int from, int to, Range.IdList theirs) {
        Set<Id> need = new LinkedHashSet<>(theirs.ids().toList());
        List<Id> have = new ArrayList<>();
        storage.forEach(from, to, item -> {
            if (!need.remove(item.id())) {
                have.add(item.id());
            }
        });
        return new IdListDifference(theirs.upper(), from, to, have, List.copyOf(need));
    }
}
