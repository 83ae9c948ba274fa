package dev.negentropy.tables;

import dev.negentropy.records.SetRecord;
import dev.negentropy.tables.values.RowKey;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * A row by the names of its columns, which is how it is shown, and stored in a set.
 *
 * @param cells by normalized name. A column that is NULL has none
 */
public record TableRow(NavigableMap<String, String> cells) {

    /** Returns the row that a record holds, if it holds one. */
    public static Optional<TableRow> of(SetRecord record) {
        try {
            return Optional.ofNullable(record.payload())
                    .map(payload -> JsonMapper.shared().readTree(payload.bytes()))
                    .filter(json -> json.isObject() && json.valueStream().allMatch(JsonNode::isString))
                    .map(TableRow::of);
        } catch (JacksonException notJson) {
            return Optional.empty();
        }
    }

    /** Names a row's cells. */
    public static TableRow of(List<String> names, Row row) {
        NavigableMap<String, String> cells = new TreeMap<>();
        for (int i = 0; i < names.size(); i++) {
            String cell = row.cell(i);
            if (cell != null) {
                cells.put(names.get(i), cell);
            }
        }
        return new TableRow(cells);
    }

    /** Returns the cells of the key, unless all are NULL. */
    public Optional<RowKey> key(List<String> names) {
        List<@Nullable String> key = new ArrayList<>();
        names.forEach(name -> key.add(cells.get(name)));
        return names.stream().anyMatch(cells::containsKey) ? Optional.of(new RowKey(key)) : Optional.empty();
    }

    /** Returns its payload: a JSON object of strings in the order of their names, so its id depends on its content alone. */
    public String toJson() {
        return JsonMapper.shared().writeValueAsString(cells);
    }

    private static TableRow of(JsonNode json) {
        NavigableMap<String, String> cells = new TreeMap<>();
        json.forEachEntry((name, value) -> cells.put(name, value.stringValue()));
        return new TableRow(cells);
    }
}
