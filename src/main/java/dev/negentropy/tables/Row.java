package dev.negentropy.tables;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The cells of one row, as text. NULL is null.
 *
 * @param line where it starts in a file, or 0
 */
public record Row(List<@Nullable String> cells, long line) {

    public @Nullable String cell(int index) {
        return cells.get(index);
    }

    /** Returns the cells at these positions. One past the row's end is NULL. */
    public Row select(int[] positions) {
        @Nullable String[] selected = new String[positions.length];
        for (int i = 0; i < positions.length; i++) {
            selected[i] = positions[i] < cells.size() ? cells.get(positions[i]) : null;
        }
        return new Row(Arrays.asList(selected), line);
    }
}
