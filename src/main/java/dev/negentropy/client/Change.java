package dev.negentropy.client;

import dev.negentropy.protocol.Item;
import org.jspecify.annotations.Nullable;

/** One change to a set. A record that was replaced shows as a deletion and then an addition.
 *
 * @param kind what happened to the record
 * @param item its timestamp and id. {@link RemoteSet#fetch} gets its payload
 * @param key its key in a keyed set, and otherwise null. There the addition comes first, and then the deletion of the version that it displaced
 * @param position pass it to {@link RemoteSet#follow(String)} to resume after this change */
public record Change(Kind kind, Item item, @Nullable String key, String position) {

    /** What can happen to a record. */
    public enum Kind {
        /** It was added. */
        ADDED,
        /** It was deleted. */
        DELETED
    }
}
