package dev.negentropy.tables.compare;

import static java.util.Objects.requireNonNull;

import dev.negentropy.access.Refusal;
import dev.negentropy.tables.Column;
import dev.negentropy.tables.Row;
import dev.negentropy.tables.Table;
import dev.negentropy.tables.TableException;
import dev.negentropy.tables.TableRow;
import dev.negentropy.tables.values.RowKey;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Which column of one table is which of the other. Compared rows have their cells in the order of {@code pairs}.
 *
 * @param pairs the key's, and then the others by name
 * @param keySize how many pairs are the key: all, if the tables have none
 * @param onlyInA columns that would count, if B had them
 */
public record ColumnMapping(
        List<ColumnPair> pairs, int keySize, boolean keyless, List<Column> onlyInA, List<Column> onlyInB) {

    public static ColumnMapping of(Table a, Table b, CompareOptions options) {
        NavigableMap<String, Column> inA = byName(a, UnaryOperator.identity());
        NavigableMap<String, Column> inB = byName(b, options::nameInA);
        List<String> key = options.keyless() ? List.of() : key(a, b, options);
        // JSON with no rows names no columns, and so lacks none.
        if (inA.isEmpty() || inB.isEmpty()) {
            List<String> names = Stream.of(
                            inA.keySet(), inB.keySet(), inA.isEmpty() && inB.isEmpty() ? key : List.<String>of())
                    .flatMap(Collection::stream)
                    .toList();
            Stream.of(inA, inB)
                    .filter(Map::isEmpty)
                    .toList()
                    .forEach(side -> names.forEach(name -> side.put(name, Column.untyped(name))));
        }
        for (String name : Stream.of(
                        key,
                        options.choice().only(),
                        options.renamed().keySet(),
                        options.tolerances().keySet())
                .flatMap(Collection::stream)
                .filter(name -> !name.isEmpty())
                .toList()) {
            if (!inA.containsKey(name) || !inB.containsKey(name)) {
                throw inA.containsKey(name)
                        ? TableException.noColumn(b, options.nameInB(name))
                        : TableException.noColumn(a, name);
            }
        }
        for (String name : options.choice().ignored()) {
            if (!inA.containsKey(name) && !inB.containsKey(name)) {
                throw TableException.noColumn(a, name);
            }
        }
        Stream.of(inA, inB)
                .forEach(side -> side.keySet()
                        .removeIf(
                                name -> !key.contains(name) && !options.choice().includes(name)));
        List<ColumnPair> pairs = Stream.concat(
                        key.stream(), inA.keySet().stream().filter(inB::containsKey))
                .distinct()
                .map(name -> ColumnPair.of(requireNonNull(inA.get(name)), requireNonNull(inB.get(name)), options))
                .toList();
        if (pairs.isEmpty() && !(inA.isEmpty() && inB.isEmpty())) {
            throw new TableException("The tables have no column in common. See --rename and --header");
        }
        return new ColumnMapping(
                pairs,
                options.keyless() ? pairs.size() : key.size(),
                options.keyless(),
                without(inA, inB),
                without(inB, inA));
    }

    public List<Column> columnsIn(TableSide side) {
        return pairs.stream().map(pair -> pair.in(side)).toList();
    }

    public List<String> keyNames() {
        return pairs.stream().limit(keySize).map(ColumnPair::name).toList();
    }

    public RowKey keyOf(TableSide side, Row row) {
        return new RowKey(canonical(side, row, keySize));
    }

    /** Returns the positions of the cells that differ between two rows that have the same key. */
    public List<Integer> changes(Row a, Row b) {
        return IntStream.range(keySize, pairs.size())
                .filter(i -> !pairs.get(i).same(a.cell(i), b.cell(i)))
                .boxed()
                .toList();
    }

    /** Returns a row's cells that are not NULL, by name. */
    public TableRow named(Row row) {
        return TableRow.of(pairs.stream().map(ColumnPair::name).toList(), row);
    }

    /** Returns the canonical text of a row's first cells. */
    List<@Nullable String> canonical(TableSide side, Row row, int count) {
        List<@Nullable String> cells = new ArrayList<>(count);
        for (int i = 0; i < count; i++) {
            cells.add(pairs.get(i).canonical(side, row.cell(i)));
        }
        return cells;
    }

    private static List<String> key(Table a, Table b, CompareOptions options) {
        List<String> ofB = b.primaryKey().stream().map(options::nameInA).toList();
        // B's comes first, since a repair finds B's rows by it.
        return Stream.of(options.key(), ofB, a.primaryKey())
                .filter(key -> !key.isEmpty())
                .findFirst()
                .orElseThrow(
                        () -> new TableException(
                                "Neither side has a primary key. Name the columns that tell rows apart with --key, or pass --no-key"));
    }

    private static NavigableMap<String, Column> byName(Table table, UnaryOperator<String> rename) {
        NavigableMap<String, Column> columns = new TreeMap<>();
        for (Column column : table.columns()) {
            String name = rename.apply(column.normalName());
            if (columns.put(name, column) != null) {
                throw new TableException(table + ": The column " + Refusal.quote(name) + " comes twice");
            }
        }
        return columns;
    }

    private static List<Column> without(Map<String, Column> columns, Map<String, Column> others) {
        return columns.entrySet().stream()
                .filter(column -> !others.containsKey(column.getKey()))
                .map(Map.Entry::getValue)
                .toList();
    }
}
