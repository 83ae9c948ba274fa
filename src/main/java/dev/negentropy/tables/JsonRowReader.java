package dev.negentropy.tables;

import dev.negentropy.access.Refusal;
import dev.negentropy.records.io.JsonInput;
import dev.negentropy.records.io.JsonObjects;
import dev.negentropy.records.io.RecordAssembler;
import dev.negentropy.records.io.RecordReader;
import dev.negentropy.records.io.SourceRecord;
import java.io.Reader;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonToken;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.util.RawValue;

/** Reads any table from JSON objects. A value becomes the text that a CSV cell would hold. */
final class JsonRowReader implements RecordReader {

    private final JsonInput json;
    private final JsonObjects objects;
    private final RowAssembler rows;

    JsonRowReader(Reader text, RecordAssembler assembler, TableColumns columns, JsonObjects.Layout layout) {
        this.json = new JsonInput(text, Refusal.Code.INVALID_RECORD, assembler.longestField());
        this.objects = new JsonObjects(json, layout);
        this.rows = new RowAssembler(columns, assembler);
    }

    @Override
    public @Nullable SourceRecord next() {
        return objects.next(this::readRow);
    }

    @Override
    public void close() {
        json.close();
    }

    private SourceRecord readRow(long line) {
        List<String> names = new ArrayList<>();
        Map<String, String> cells = new HashMap<>();
        for (String name = json.nextName(); name != null; name = json.nextName()) {
            names.add(name);
            JsonToken token = json.next();
            if (token != null && token.isStructStart()) {
                cells.put(name, JsonMapper.shared().writeValueAsString(readValue(token)));
            } else if (token != JsonToken.VALUE_NULL) {
                cells.put(name, json.text());
            }
        }
        rows.checkNames(names, line);
        return rows.assemble(cells, line);
    }

    /** Sorts the fields of objects, and keeps numbers as they were written, which a tree of nodes would not. */
    private Object readValue(@Nullable JsonToken token) {
        if (token == JsonToken.START_OBJECT) {
            Map<String, Object> fields = new TreeMap<>();
            for (String name = json.nextName(); name != null; name = json.nextName()) {
                if (fields.put(name, readValue(json.next())) != null) {
                    throw new Refusal(Refusal.Code.INVALID_RECORD, Refusal.quote(name) + " is given twice");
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
}
