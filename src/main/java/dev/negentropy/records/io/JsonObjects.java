package dev.negentropy.records.io;

import dev.negentropy.access.Refusal;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonToken;

/** Steps through the objects of a JSON array, or of NDJSON. */
final class JsonObjects {

    private final JsonInput json;
    private final boolean inArray;
    private boolean started;

    JsonObjects(JsonInput json, boolean inArray) {
        this.json = json;
        this.inArray = inArray;
    }

    /** Enters the next object and has it read, given its line. Returns null at the end. */
    @Nullable
    SourceRecord next(LongFunction<SourceRecord> reader) {
        return json.<@Nullable SourceRecord>read(() -> enter() ? reader.apply(json.line()) : null);
    }

    private boolean enter() {
        if (inArray && !started && json.next() != JsonToken.START_ARRAY) {
            throw invalid(
                    "The body must be a JSON array of records. For one record to a line, send application/x-ndjson");
        }
        started = true;
        JsonToken token = json.next();
        if (token == JsonToken.END_ARRAY && json.next() != null) {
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
