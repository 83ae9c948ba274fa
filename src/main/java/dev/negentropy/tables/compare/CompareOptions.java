package dev.negentropy.tables.compare;

import dev.negentropy.tables.ColumnChoice;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;

/**
 * What counts when two tables are compared. Names are normalized, and are A's.
 *
 * @param key empty for the primary key
 * @param keyless whether whole rows are matched, because no columns tell them apart
 * @param renamed B's name for a column that A calls otherwise
 * @param byValue whether cells that have no declared type on either side are compared by value too
 * @param tolerances by column, and under {@link #EVERY_NUMBER} for all others: the greatest difference that is none
 */
public record CompareOptions(
        List<String> key,
        boolean keyless,
        ColumnChoice choice,
        Map<String, String> renamed,
        boolean byValue,
        boolean trim,
        Map<String, BigDecimal> tolerances) {

    public static final String EVERY_NUMBER = "";

    public String nameInB(String nameInA) {
        return renamed.getOrDefault(nameInA, nameInA);
    }

    String nameInA(String nameInB) {
        return renamed.entrySet().stream()
                .filter(names -> names.getValue().equals(nameInB))
                .map(Map.Entry::getKey)
                .findFirst()
                .orElse(nameInB);
    }
}
