package dev.negentropy.tables.files;

import dev.negentropy.access.Refusal;
import org.jspecify.annotations.Nullable;

/** The ways in which programs write tab-separated text. */
public enum TsvStyle {
    /** Quotes as in CSV, and an empty cell for NULL. */
    SPREADSHEET,
    /** PostgreSQL's COPY: backslash escapes, and {@code \N} for NULL. */
    POSTGRES,
    /** The {@code mariadb} and {@code mysql} clients: backslash escapes, and the word NULL. */
    MARIADB,
    /** No quotes and no escapes, and an empty cell for NULL. */
    PLAIN;

    private static final String ESCAPES = "\\tnr0bfv";
    private static final String ESCAPED = "\\\t\n\r\0\b\f\u000b";

    /** Tells whether each backslash in a cell starts an escape. */
    static boolean canBeEscaped(String cell) {
        for (int at = cell.indexOf('\\'); at >= 0; at = cell.indexOf('\\', at + 2)) {
            if (at + 1 == cell.length() || ESCAPES.indexOf(cell.charAt(at + 1)) < 0) {
                return false;
            }
        }
        return true;
    }

    /** Returns what a cell stands for, in a style that has no quotes. */
    @Nullable
    String decode(String cell) {
        return switch (this) {
            case SPREADSHEET, PLAIN -> cell.isEmpty() ? null : cell;
            case POSTGRES -> cell.equals("\\N") ? null : unescape(cell);
            case MARIADB -> cell.equals("NULL") ? null : unescape(cell);
        };
    }

    private static String unescape(String cell) {
        if (cell.indexOf('\\') < 0) {
            return cell;
        }
        if (!canBeEscaped(cell)) {
            throw new Refusal(
                    Refusal.Code.INVALID_RECORD,
                    Refusal.quote(cell) + " has a backslash that starts no escape. See --tsv");
        }
        StringBuilder text = new StringBuilder();
        for (int i = 0; i < cell.length(); i++) {
            text.append(cell.charAt(i) == '\\' ? ESCAPED.charAt(ESCAPES.indexOf(cell.charAt(++i))) : cell.charAt(i));
        }
        return text.toString();
    }
}
