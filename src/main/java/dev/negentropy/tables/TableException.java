package dev.negentropy.tables;

import dev.negentropy.access.Refusal;
import java.util.stream.Collectors;

/** A table cannot be read, compared or repaired. The message is a sentence for the user. */
public final class TableException extends RuntimeException {

    public TableException(String message) {
        super(message);
    }

    public TableException(String message, Throwable cause) {
        super(message, cause);
    }

    /** Says that a table lacks a column, and which it has. */
    public static TableException noColumn(Table table, String name) {
        String names = table.columns().stream().map(Column::name).collect(Collectors.joining(", "));
        return new TableException(
                table + ": There is no column " + Refusal.quote(name) + " among " + Refusal.quote(names));
    }
}
