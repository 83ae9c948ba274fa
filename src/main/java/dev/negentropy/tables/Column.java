package dev.negentropy.tables;

import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/**
 * One column of a table.
 *
 * @param name as the table spells it
 * @param typeName the database's name and its word for the type, such as {@code PostgreSQL interval}
 */
public record Column(String name, ColumnType type, String typeName, Writing writing) {

    /** Who writes a column. */
    public enum Writing {
        BY_CLIENTS,
        /** The database sets it on each update that does not. */
        AUTO_UPDATED,
        /** The database computes it, and refuses a value. */
        GENERATED
    }

    public static Column untyped(String name) {
        return new Column(name, ColumnType.UNTYPED, "text", Writing.BY_CLIENTS);
    }

    /** Returns the form in which names are compared and shown. */
    public static String normalize(String name) {
        return name.strip().toLowerCase(Locale.ROOT);
    }

    /** Returns the first of the names that is the same as an earlier one. */
    public static Optional<String> firstRepeated(List<String> names) {
        Set<String> seen = new HashSet<>();
        return names.stream().filter(name -> !seen.add(normalize(name))).findFirst();
    }

    public String normalName() {
        return normalize(name);
    }
}
