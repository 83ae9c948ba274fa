package dev.negentropy.tables;

import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.json.JsonMapper;

/** Formats rows for people. */
public final class RowText {

    private static final Pattern PLAIN = Pattern.compile("[\\p{L}\\p{N}._:@/+-]+");

    private RowText() {}

    /** Quotes only what could be mistaken. */
    public static String value(@Nullable String cell) {
        if (cell == null) {
            return "NULL";
        }
        return PLAIN.matcher(cell).matches() && !cell.equals("NULL")
                ? cell
                : JsonMapper.shared().writeValueAsString(cell);
    }

    public static String cells(TableRow row, List<String> names) {
        return names.stream()
                .map(name -> name + "=" + value(row.cells().get(name)))
                .collect(Collectors.joining(" "));
    }

    /** Shows the key, and then the other cells that are not NULL. */
    public static String row(TableRow row, List<String> key) {
        List<String> others = row.cells().keySet().stream()
                .filter(name -> !key.contains(name))
                .toList();
        return (cells(row, key) + "  " + cells(row, others)).strip();
    }

    /** Shows the key, and how these columns have changed. */
    public static String change(TableRow from, TableRow to, List<String> key, List<String> changed) {
        return changed.stream()
                .map(name -> name + ": " + value(from.cells().get(name)) + " -> "
                        + value(to.cells().get(name)))
                .collect(Collectors.joining(", ", cells(from, key) + "  ", ""));
    }
}
