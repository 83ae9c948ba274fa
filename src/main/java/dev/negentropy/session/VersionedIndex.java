package dev.negentropy.session;

import dev.negentropy.database.LogPosition;
import dev.negentropy.index.LiveIndex;

/**
 * An index, and the point in its source's change log that it reflects.
 *
 * @param log which log {@code position} is in, for a source whose log can be replaced by another
 */
public record VersionedIndex(Index index, long log, LogPosition position) {

    /** For a source that has only ever one log. */
    public VersionedIndex(Index index, LogPosition position) {
        this(index, 0, position);
    }

    public long version() {
        return position.version();
    }

    /** Returns the items of a source whose index is always in memory. */
    public LiveIndex items() {
        return ((Index.InMemory) index).items();
    }
}
