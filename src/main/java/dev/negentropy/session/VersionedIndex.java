package dev.negentropy.session;

import dev.negentropy.index.LiveIndex;

/**
 * An index, and the point in its source's change log that it reflects.
 *
 * @param log which log {@code version} counts in, for a source whose log can be replaced by another
 */
public record VersionedIndex(LiveIndex index, long log, long version) {}
