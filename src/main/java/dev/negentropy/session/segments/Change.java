package dev.negentropy.session.segments;

import dev.negentropy.protocol.Item;

/** What a change log says of an item. */
public record Change(Item item, Kind kind) {

    public enum Kind {
        ADDED,
        REMOVED,

        /** It is gone, and the log does not say whether the index held it. */
        POSSIBLY_REMOVED
    }
}
