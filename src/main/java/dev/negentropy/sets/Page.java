package dev.negentropy.sets;

import java.util.List;

/**
 * A stretch of a longer list.
 *
 * @param more whether the list may go on after the last entry
 */
public record Page<T>(List<T> entries, boolean more) {

    /** Makes a page from the result of a query for one entry more than the limit. */
    static <T> Page<T> of(List<T> found, int limit) {
        return found.size() > limit ? new Page<>(found.subList(0, limit), true) : new Page<>(found, false);
    }

    public T last() {
        return entries.get(entries.size() - 1);
    }
}
