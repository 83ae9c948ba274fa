package dev.negentropy.tables.values;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The cells that identify a row, in the order that people expect: NULL, then numbers by size, then other text. */
public final class RowKey implements Comparable<RowKey> {

    private static final Comparator<@Nullable BigDecimal> NUMBERS_FIRST =
            Comparator.nullsLast(Comparator.<BigDecimal>naturalOrder());

    private final List<@Nullable String> cells;
    private final List<@Nullable BigDecimal> numbers;

    public RowKey(List<@Nullable String> cells) {
        this.cells = cells;
        this.numbers = new ArrayList<>(cells.size());
        for (String cell : cells) {
            numbers.add(cell == null ? null : Numbers.parse(cell));
        }
    }

    @Override
    public int compareTo(RowKey other) {
        for (int i = 0; i < cells.size(); i++) {
            String ours = cells.get(i);
            String theirs = other.cells.get(i);
            int order = ours == null || theirs == null
                    ? Boolean.compare(ours != null, theirs != null)
                    : NUMBERS_FIRST.compare(numbers.get(i), other.numbers.get(i));
            if (order == 0 && ours != null && theirs != null) {
                order = ours.compareTo(theirs);
            }
            if (order != 0) {
                return order;
            }
        }
        return 0;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof RowKey key && cells.equals(key.cells);
    }

    @Override
    public int hashCode() {
        return cells.hashCode();
    }
}
