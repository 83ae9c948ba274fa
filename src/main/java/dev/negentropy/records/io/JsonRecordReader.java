package dev.negentropy.records.io;

import java.util.EnumMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonToken;
import tools.jackson.core.exc.StreamConstraintsException;

/** Reads a JSON array of records, or NDJSON. */
final class JsonRecordReader implements RecordReader {

    private final JsonInput json;
    private final RecordAssembler assembler;
    private final JsonObjects objects;

    JsonRecordReader(JsonInput json, RecordAssembler assembler, JsonObjects.Layout layout) {
        this.json = json;
        this.assembler = assembler;
        this.objects = new JsonObjects(json, layout);
    }

    @Override
    public @Nullable SourceRecord next() {
        return objects.next(line -> assembler.assemble(readFields(), line));
    }

    @Override
    public void close() {
        json.close();
    }

    /** Reads a text that is one object, as a version of a key. The object may repeat the key. */
    SourceRecord readVersionOf(String key) {
        return json.read(() -> {
            if (json.next() != JsonToken.START_OBJECT) {
                throw RecordField.PAYLOAD.invalid("The body must be an object with a payload");
            }
            Map<RecordField, String> fields = readFields();
            if (!key.equals(fields.computeIfAbsent(RecordField.KEY, absent -> key))) {
                throw RecordField.KEY.invalid("The body has another key than the URL");
            }
            if (json.next() != null) {
                throw RecordField.PAYLOAD.invalid("There is more after the object");
            }
            return assembler.assemble(fields, 1);
        });
    }

    private Map<RecordField, String> readFields() {
        Map<RecordField, String> fields = new EnumMap<>(RecordField.class);
        for (String name = json.nextName(); name != null; name = json.nextName()) {
            RecordField field = RecordField.named(name);
            JsonToken token = json.next();
            if (token != JsonToken.VALUE_NULL && fields.put(field, value(field, token)) != null) {
                throw field.invalid(field.label + " is given twice");
            }
        }
        return fields;
    }

    private String value(RecordField field, @Nullable JsonToken token) {
        if (field == RecordField.DELETED) {
            if (token == null || !token.isBoolean()) {
                throw field.invalid("deleted must be true or false");
            }
        } else if (token != JsonToken.VALUE_STRING
                && !(field == RecordField.TIMESTAMP && token != null && token.isNumeric())) {
            throw field.invalid(
                    field.label + " must be a string" + (field == RecordField.TIMESTAMP ? " or an integer" : ""));
        }
        try {
            return json.text();
        } catch (StreamConstraintsException tooLong) {
            throw assembler.payloadTooLarge();
        }
    }
}
