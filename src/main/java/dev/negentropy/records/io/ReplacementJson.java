package dev.negentropy.records.io;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.Limit;
import dev.negentropy.protocol.Id;
import java.io.Reader;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import tools.jackson.core.JsonToken;

/** Reads {@code {"delete": [ids], "add": [records]}}. The fields may come in either order and the records may not fit in memory, so the text is read once for each field. Both methods block. */
public final class ReplacementJson {

    private static final String DELETE = "delete";
    private static final String ADD = "add";

    private ReplacementJson() {}

    /** Returns each id to delete once, and checks the form of the whole object. */
    public static List<Id> deletions(Reader text) {
        try (JsonInput json = new JsonInput(text, Refusal.Code.INVALID_REQUEST, 1024)) {
            return json.read(() -> deletions(json));
        }
    }

    /** Reads the records to add, from text that {@link #deletions} has accepted. */
    public static RecordReader additions(Reader text, Limit payloadLimit) {
        RecordAssembler assembler = new RecordAssembler(payloadLimit);
        JsonInput json = new JsonInput(text, Refusal.Code.INVALID_RECORD, assembler.longestField());
        json.next();
        for (String name = json.nextName(); name != null; name = json.nextName()) {
            if (json.next() == JsonToken.START_ARRAY && name.equals(ADD)) {
                break;
            }
            json.skipChildren();
        }
        // With no such field the text is now at its end, and so has no records.
        return new JsonRecordReader(json, assembler, JsonObjects.Layout.NESTED_ARRAY);
    }

    private static List<Id> deletions(JsonInput json) {
        if (json.next() != JsonToken.START_OBJECT) {
            throw misshapen();
        }
        List<Id> ids = List.of();
        Set<String> unread = new HashSet<>(Set.of(DELETE, ADD));
        for (String name = json.nextName(); name != null; name = json.nextName()) {
            if (!unread.remove(name)) {
                throw new Refusal(
                        Refusal.Code.INVALID_REQUEST,
                        "The body has the fields delete and add, once each, and cannot have " + Refusal.quote(name)
                                + " here");
            }
            if (json.next() != JsonToken.START_ARRAY) {
                throw Refusal.invalid(name, name + " must be a list");
            }
            if (name.equals(DELETE)) {
                ids = Ids.readArray(json, DELETE);
            } else {
                json.skipChildren();
            }
        }
        if (json.next() != null) {
            throw misshapen();
        }
        return ids;
    }

    private static Refusal misshapen() {
        return new Refusal(Refusal.Code.INVALID_REQUEST, "The body must be one object, with the lists delete and add");
    }
}
