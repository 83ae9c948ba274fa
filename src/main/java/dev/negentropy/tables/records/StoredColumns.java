package dev.negentropy.tables.records;

import dev.negentropy.access.Refusal;
import dev.negentropy.tables.Column;
import dev.negentropy.tables.ColumnChoice;
import dev.negentropy.tables.Table;
import dev.negentropy.tables.TableException;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Which columns of a table a set stores, by their normalized names.
 *
 * @param key those that together tell one row from another
 * @param timestamp the one that dates a row
 */
public record StoredColumns(List<String> key, @Nullable String timestamp, ColumnChoice choice) {

    List<Column> chosenFrom(Table table) {
        List<String> names = table.columns().stream().map(Column::normalName).toList();
        Column.firstRepeated(names).ifPresent(name -> {
            throw new TableException(table + ": The column " + Refusal.quote(name) + " comes twice");
        });
        List<String> required =
                Stream.concat(key.stream(), Stream.ofNullable(timestamp)).toList();
        for (String name : Stream.of(required, choice.only(), choice.ignored())
                .flatMap(List::stream)
                .toList()) {
            // JSON with no rows names no columns.
            if (!names.isEmpty() && !names.contains(name)) {
                throw TableException.noColumn(table, name);
            }
        }
        return table.columns().stream()
                .filter(column -> required.contains(column.normalName()) || choice.includes(column.normalName()))
                .toList();
    }
}
