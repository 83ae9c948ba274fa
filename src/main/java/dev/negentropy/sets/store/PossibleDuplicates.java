package dev.negentropy.sets.store;

import dev.negentropy.protocol.Id;
import java.util.BitSet;
import java.util.List;

/**
 * Picks, batch by batch, the ids of one request that a set may hold already. Looking an id up costs almost half as much
 * as inserting its record, and a set that was empty holds only what the request itself has brought.
 */
final class PossibleDuplicates {

    /** Ids share these slots, so a few are looked up needlessly. None that was sent before is missed. */
    private static final int SLOTS = 1 << 24;

    private final boolean setWasEmpty;
    private final BitSet usedSlots = new BitSet();

    /** Its slots are marked only when another batch follows, so a small request takes no memory for them. */
    private List<Id> previous = List.of();

    PossibleDuplicates(SetRow set) {
        this.setWasEmpty = set.size() == 0;
    }

    /** Takes the distinct ids of the next batch. */
    List<Id> among(List<Id> batch) {
        if (!setWasEmpty) {
            return batch;
        }
        previous.forEach(id -> usedSlots.set(slot(id)));
        previous = batch;
        return batch.stream().filter(id -> usedSlots.get(slot(id))).toList();
    }

    private static int slot(Id id) {
        return Math.floorMod(id.hashCode(), SLOTS);
    }
}
