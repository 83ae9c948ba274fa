package dev.negentropy.cli.sides;

import dev.negentropy.tables.ColumnChoice;
import org.jspecify.annotations.Nullable;

/**
 * The part of a table that is stored in a set.
 *
 * @param where a condition in SQL, for a database
 */
public record RowSelection(ColumnChoice columns, @Nullable String where) {

    public static final RowSelection ALL = new RowSelection(ColumnChoice.ALL, null);
}
