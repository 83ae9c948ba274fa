package dev.negentropy.tables.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.access.Refusal;
import dev.negentropy.records.io.JsonInput;
import dev.negentropy.records.io.JsonObjects;
import dev.negentropy.tables.Column;
import dev.negentropy.tables.spill.SpooledTable;
import java.io.Reader;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonToken;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.util.RawValue;

/** Reads a table from JSON objects. A value becomes the text that a CSV cell would hold. */
final class JsonRows {

    private final JsonInput json;
    private final JsonObjects objects;

    JsonRows(Reader text, JsonObjects.Layout layout, int longestCell) {
        this.json = JsonInput.allowingNaN(text, Refusal.Code.INVALID_RECORD, longestCell);
        this.objects = new JsonObjects(json, layout);
    }

    void readAll(SpooledTable.Appender rows) {
        while (objects.next(line -> readRow(line, rows)) != null) {
            // Each call has appended a row.
        }
    }

    private boolean readRow(long line, SpooledTable.Appender rows) {
        Map<String, @Nullable String> cells = new LinkedHashMap<>();
        for (String name = json.nextName(); name != null; name = json.nextName()) {
            if (cells.containsKey(Column.normalize(name))) {
                throw invalid("The column " + Refusal.quote(name) + " comes twice");
            }
            cells.put(Column.normalize(name), readCell());
        }
        rows.append(cells, line);
        return true;
    }

    private @Nullable String readCell() {
        JsonToken token = json.next();
        if (token == null || token == JsonToken.VALUE_NULL) {
            return null;
        }
        String cell = token.isStructStart() ? JsonMapper.shared().writeValueAsString(readValue(token)) : json.text();
        // JSON can escape half of a surrogate pair, which encoding would turn into a question mark.
        if (!new String(cell.getBytes(UTF_8), UTF_8).equals(cell)) {
            throw invalid("A value is not valid Unicode");
        }
        return cell;
    }

    /** Sorts the fields of objects, and keeps numbers as they were written, which a tree of nodes would not. */
    private Object readValue(@Nullable JsonToken token) {
        if (token == JsonToken.START_OBJECT) {
            Map<String, Object> fields = new TreeMap<>();
            for (String name = json.nextName(); name != null; name = json.nextName()) {
                if (fields.put(name, readValue(json.next())) != null) {
                    throw invalid(Refusal.quote(name) + " is given twice");
                }
            }
            return fields;
        }
        if (token == JsonToken.START_ARRAY) {
            List<Object> values = new ArrayList<>();
            for (JsonToken next = json.next(); next != JsonToken.END_ARRAY; next = json.next()) {
                values.add(readValue(next));
            }
            return values;
        }
        return token == JsonToken.VALUE_STRING ? json.text() : new RawValue(json.text());
    }

    private static Refusal invalid(String reason) {
        return new Refusal(Refusal.Code.INVALID_RECORD, reason);
    }
}
