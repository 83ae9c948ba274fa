package dev.negentropy.tables;

import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The columns of a table export that have a special meaning. Names are compared in lower case.
 *
 * @param key those that together tell one row from another
 * @param timestamp the one that dates a row
 */
public record TableColumns(List<String> key, @Nullable String timestamp) {

    public TableColumns {
        key = key.stream().map(TableColumns::normal).toList();
        timestamp = timestamp == null ? null : normal(timestamp);
    }

    static String normal(String name) {
        return name.strip().toLowerCase(Locale.ROOT);
    }

    /** Returns those of these columns that are not among the names. */
    List<String> missingFrom(List<String> names) {
        List<String> present = names.stream().map(TableColumns::normal).toList();
        return Stream.concat(key.stream(), Stream.ofNullable(timestamp))
                .filter(name -> !present.contains(name))
                .toList();
    }
}
