package dev.negentropy.cli.sides;

import dev.negentropy.tables.Column;
import java.util.List;

/** Reads the names of columns from options. One that holds a comma is in double quotes, which keep picocli from splitting it. */
public final class ColumnNames {

    private ColumnNames() {}

    public static List<String> normalize(List<String> given) {
        return given.stream().map(ColumnNames::normalize).distinct().toList();
    }

    public static String normalize(String given) {
        return Column.normalize(given.strip().replaceFirst("^\"(.*)\"$", "$1"));
    }
}
