package dev.negentropy.records.io;

import dev.negentropy.access.Refusal;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonToken;

/** Steps through the objects of a JSON array, or of NDJSON. */
public final class JsonObjects {

    private final JsonInput json;
    private final Layout layout;
    private boolean started;

    /** How the objects are enclosed. */
    public enum Layout {
        LINES,
        /** In an array that is the whole text. */
        ARRAY,
        /** In an array that the input has just entered, and that more may follow. */
        NESTED_ARRAY
    }

    public JsonObjects(JsonInput json, Layout layout) {
        this.json = json;
        this.layout = layout;
    }

    /** Enters the next object and has it read, given its line. Returns null at the end. */
    public <T> @Nullable T next(LongFunction<T> reader) {
        return json.<@Nullable T>read(() -> enter() ? reader.apply(json.line()) : null);
    }

    private boolean enter() {
        if (layout == Layout.ARRAY && !started && json.next() != JsonToken.START_ARRAY) {
            throw invalid(
                    "The body must be a JSON array of records. For one record to a line, send application/x-ndjson");
        }
        started = true;
        JsonToken token = json.next();
        if (layout != Layout.NESTED_ARRAY && token == JsonToken.END_ARRAY && json.next() != null) {
            throw invalid("There is more after the array of records");
        }
        if (token != null && token != JsonToken.END_ARRAY && token != JsonToken.START_OBJECT) {
            throw invalid("A record must be a JSON object, but this starts with " + Refusal.quote(json.text()));
        }
        return token == JsonToken.START_OBJECT;
    }

    private static Refusal invalid(String reason) {
        return new Refusal(Refusal.Code.INVALID_RECORD, reason);
    }
}
