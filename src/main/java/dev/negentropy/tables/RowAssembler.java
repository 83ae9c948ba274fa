package dev.negentropy.tables;

import dev.negentropy.access.Refusal;
import dev.negentropy.records.io.RecordAssembler;
import dev.negentropy.records.io.RecordField;
import dev.negentropy.records.io.SourceRecord;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;

/** Makes a record of each row of one table. */
final class RowAssembler {

    private final TableColumns columns;
    private final RecordAssembler records;
    private final Map<List<String>, Long> linesByKey = new HashMap<>();

    RowAssembler(TableColumns columns, RecordAssembler records) {
        this.columns = columns;
        this.records = records;
    }

    /** Refuses names that repeat, or that lack a column which was asked for. */
    void checkNames(List<String> names, long line) {
        Set<String> seen = new HashSet<>();
        for (String name : names) {
            if (!seen.add(TableColumns.normal(name))) {
                throw invalid("The column " + Refusal.quote(name) + " comes twice", line);
            }
        }
        List<String> missing = columns.missingFrom(names);
        if (!missing.isEmpty()) {
            throw invalid(
                    "There is no column " + Refusal.quote(missing.get(0)) + " among "
                            + Refusal.quote(String.join(", ", names)),
                    line);
        }
    }

    SourceRecord assemble(Map<String, String> cells, long line) {
        NavigableMap<String, String> sorted = new TreeMap<>();
        cells.forEach((name, cell) -> sorted.put(TableColumns.normal(name), cell));
        TableRow row = new TableRow(sorted);
        checkKey(row, line);

        Map<RecordField, String> fields = new EnumMap<>(RecordField.class);
        fields.put(RecordField.PAYLOAD, row.toJson());
        String timestamp = columns.timestamp() == null ? "" : sorted.getOrDefault(columns.timestamp(), "");
        if (!timestamp.isBlank()) {
            fields.put(RecordField.TIMESTAMP, timestamp);
        }
        return records.assemble(fields, line);
    }

    /** A set holds equal rows once, so a table that has a row twice would be mistaken for one that has it once. */
    private void checkKey(TableRow row, long line) {
        List<String> key = row.key(columns)
                .orElseThrow(
                        () -> invalid("The row has no value for its key, " + String.join(", ", columns.key()), line));
        Long earlier = linesByKey.putIfAbsent(key, line);
        if (earlier != null) {
            throw invalid(
                    "The key " + Refusal.quote(String.join(", ", key)) + " is also on line " + earlier
                            + ". Name columns that together are unique",
                    line);
        }
    }

    private static Refusal invalid(String reason, long line) {
        return new Refusal(Refusal.Code.INVALID_RECORD, reason).onLine(line);
    }
}
