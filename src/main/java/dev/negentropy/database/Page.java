package dev.negentropy.database;

import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One page of a list.
 *
 * @param more whether the list may continue after the last entry
 */
public record Page<T>(List<T> entries, boolean more) {

    /** Makes a page from the result of a query for one entry more than the limit. */
    public static <T> Page<T> of(List<T> found, int limit) {
        return found.size() > limit ? new Page<>(found.subList(0, limit), true) : new Page<>(found, false);
    }

    public <R> Page<R> map(Function<T, R> mapper) {
        return new Page<>(entries.stream().map(mapper).toList(), more);
    }

    /** Returns what to pass as {@code after} for the next page, or null if this is the last. */
    public @Nullable String next(Function<T, String> cursor) {
        return more ? cursor.apply(last()) : null;
    }

    public T last() {
        return entries.get(entries.size() - 1);
    }
}
