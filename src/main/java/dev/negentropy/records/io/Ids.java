package dev.negentropy.records.io;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.access.Refusal;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.NegentropyException;
import java.io.InputStream;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import tools.jackson.core.JsonToken;

/** Reads ids as clients write them. */
public final class Ids {

    /** As programs and PostgreSQL mark hex. */
    private static final List<String> PREFIXES = List.of("0x", "0X", "\\x");

    private Ids() {}

    /** Returns the id that 64 hex digits spell, or refuses the text, naming {@code field}. */
    public static Id parse(String text, String field) {
        try {
            return Id.fromHex(PREFIXES.stream().anyMatch(text::startsWith) ? text.substring(2) : text);
        } catch (NegentropyException.WrongIdSize | IllegalArgumentException e) {
            throw Refusal.invalid(field, "An id must be 64 hex digits, not " + Refusal.quote(text));
        }
    }

    /** Reads {@code {"ids": [...]}}, and returns each id once, in the order given. */
    public static List<Id> readList(InputStream body) {
        try (JsonInput json = new JsonInput(new StrictText(body, UTF_8), Refusal.Code.INVALID_REQUEST, 1024)) {
            return json.read(() -> readList(json));
        }
    }

    private static List<Id> readList(JsonInput json) {
        if (json.next() != JsonToken.START_OBJECT
                || !"ids".equals(json.nextName())
                || json.next() != JsonToken.START_ARRAY) {
            throw Refusal.invalid("ids", "The body must be an object with one field, the list ids");
        }
        List<Id> ids = readArray(json, "ids");
        if (json.next() != JsonToken.END_OBJECT || json.next() != null) {
            throw Refusal.invalid("ids", "The body must hold nothing but the list ids");
        }
        return ids;
    }

    /** Reads the rest of an array that has just begun. */
    static List<Id> readArray(JsonInput json, String field) {
        Set<Id> ids = new LinkedHashSet<>();
        while (json.next() != JsonToken.END_ARRAY) {
            ids.add(parse(json.text(), field));
        }
        return List.copyOf(ids);
    }
}
