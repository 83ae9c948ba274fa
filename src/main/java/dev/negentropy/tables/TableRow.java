package dev.negentropy.tables;

import dev.negentropy.records.SetRecord;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * A row of any table. As a payload it is a JSON object of strings in the order of their names, so its id depends on
 * its content alone.
 *
 * @param cells by lower-case column name. A column that is NULL has none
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

    /** Returns the cells of the key, unless one is missing. */
    public Optional<List<String>> key(TableColumns columns) {
        return cells.keySet().containsAll(columns.key())
                ? Optional.of(columns.key().stream().map(cells::get).toList())
                : Optional.empty();
    }

    String toJson() {
        return JsonMapper.shared().writeValueAsString(cells);
    }

    private static TableRow of(JsonNode json) {
        NavigableMap<String, String> cells = new TreeMap<>();
        json.forEachEntry((name, value) -> cells.put(name, value.stringValue()));
        return new TableRow(cells);
    }
}
