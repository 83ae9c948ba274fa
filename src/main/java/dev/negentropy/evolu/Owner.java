package dev.negentropy.evolu;

import dev.negentropy.protocol.Item;
import dev.negentropy.sets.store.SetRow;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An owner's set and its write key, as they were at one moment.
 *
 * @param key null until the first write
 */
record Owner(SetRow set, @Nullable KeyHash key) {
    /** Returns the changes among some of the set's items: in order, and one for each timestamp. */
    List<Change.Ref> changesAmong(List<Item> items) {
        return key == null ? List.of() : key.changesAmong(items);
    }

    /** Refuses any key but the owner's, once it has one. */
    void checkKey(KeyHash offered) {
        if (key != null && !key.matches(offered)) {
            throw new WrongWriteKey();
        }
    }

    /** Tells whether the set has not changed since. */
    boolean isAt(SetRow current) {
        return set.id() == current.id() && set.position().equals(current.position());
    }
}
