package dev.negentropy.cli;

import dev.negentropy.cli.sides.RowSide;
import dev.negentropy.cli.sides.SetSide;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sync.RecordPair;
import dev.negentropy.sync.side.Side;
import dev.negentropy.tables.RowText;
import dev.negentropy.tables.TableRow;
import dev.negentropy.tables.values.RowKey;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

/** Finds the keys of which a set holds several rows. A table that is compared with it has been checked to have none. */
final class RepeatedKeys {

    private RepeatedKeys() {}

    /** Returns them as they are shown, in order. Between two sets it sees only the rows that differ. */
    static List<String> find(List<RecordPair> differences, Side a, Side b, List<String> key) {
        Map<RowKey, String> repeated = new TreeMap<>();
        if (!key.isEmpty()) {
            List<SetRecord> inA = differences.stream()
                    .map(RecordPair::a)
                    .filter(Objects::nonNull)
                    .toList();
            List<SetRecord> inB = differences.stream()
                    .map(RecordPair::b)
                    .filter(Objects::nonNull)
                    .toList();
            repeated.putAll(inSet(a, inA, b, inB, key));
            repeated.putAll(inSet(b, inB, a, inA, key));
        }
        return List.copyOf(repeated.values());
    }

    /** A set holds the records that only it has, and all of the other side's but those that only that has. */
    private static Map<RowKey, String> inSet(
            Side set, List<SetRecord> onlyInSet, Side other, List<SetRecord> onlyInOther, List<String> key) {
        Map<RowKey, String> repeated = new HashMap<>();
        if (!(set instanceof SetSide) || onlyInSet.isEmpty()) {
            return repeated;
        }
        Set<RowKey> seen = new HashSet<>();
        visit(onlyInSet.stream(), key, (found, row) -> {
            if (!seen.add(found)) {
                repeated.put(found, RowText.cells(row, key));
            }
        });
        Set<SetRecord> lacking = Set.copyOf(onlyInOther);
        Collection<SetRecord> others = other instanceof RowSide rows ? rows.records() : List.of();
        visit(others.stream().filter(record -> !lacking.contains(record)), key, (found, row) -> {
            if (seen.contains(found)) {
                repeated.put(found, RowText.cells(row, key));
            }
        });
        return repeated;
    }

    private static void visit(Stream<SetRecord> records, List<String> key, BiConsumer<RowKey, TableRow> action) {
        records.flatMap(record -> TableRow.of(record).stream())
                .forEach(row -> row.key(key).ifPresent(found -> action.accept(found, row)));
    }
}
