package dev.negentropy.tables;

import java.util.List;
import java.util.function.Consumer;

/**
 * Rows that can be read any number of times, from a file, a database or a set. Its methods block, and fail with a
 * {@link TableException}. Its {@code toString} names it in messages, and holds no password.
 */
public interface Table extends AutoCloseable {

    /** Returns the columns. JSON and sets have those that some row names, and so none if they have no rows. */
    List<Column> columns();

    /** Returns the normalized names of the primary key's columns, if it has one. */
    default List<String> primaryKey() {
        return List.of();
    }

    /** Returns roughly how many rows it has, or 0 if that is not known. */
    long estimatedRows();

    /** Visits every row, in any order, with the cells of these columns. A column that it lacks is NULL. */
    void scan(List<Column> wanted, Consumer<Row> action);

    /** Tells whether the column is anything but NULL in some row. It is called only after a scan. */
    boolean hasValues(Column column);

    /** Makes later scans see the table as it is now, and not as earlier ones did. */
    default void refresh() {}

    @Override
    void close();

    /** Returns where each of these columns is among {@link #columns}, for {@link Row#select}. */
    default int[] positionsOf(List<Column> wanted) {
        List<Column> all = columns();
        return wanted.stream()
                .mapToInt(column -> all.contains(column) ? all.indexOf(column) : all.size())
                .toArray();
    }
}
