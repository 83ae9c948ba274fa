package dev.negentropy.nostr;

import dev.negentropy.protocol.Id;
import java.util.ArrayList;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** Reads events. Fields that NIP-01 does not name are dropped, since no signature covers them. */
public final class EventJson {

    private static final int SIGNATURE_BYTES = 64;

    private EventJson() {}

    public static Event read(JsonNode json) {
        if (!json.isObject()) {
            throw new InvalidInput("An event must be a JSON object");
        }
        JsonNode content = json.path("content");
        JsonNode sig = json.path("sig");
        if (!content.isString()) {
            throw new InvalidInput("content must be a string");
        }
        if (!sig.isString() || !Hex.is(sig.stringValue(), SIGNATURE_BYTES)) {
            throw new InvalidInput("sig must be 128 lower-case hex digits");
        }
        return new Event(
                Hex.id(json.path("id"), "id"),
                Hex.id(json.path("pubkey"), "pubkey"),
                wholeNumber(json.path("created_at"), "created_at", Long.MAX_VALUE),
                (int) wholeNumber(json.path("kind"), "kind", Kinds.MAX),
                tags(json.path("tags")),
                content.stringValue(),
                sig.stringValue());
    }

    /** Reads an event that we wrote ourselves. */
    public static Event read(byte[] json) {
        return read(JsonMapper.shared().readTree(json));
    }

    /** Reads a partial event, in which any field may be omitted. */
    public static Event readPartial(JsonNode json) {
        if (!(json instanceof ObjectNode given)) {
            return read(json);
        }
        Event blank = new Event(Id.ZERO, Id.ZERO, 0, 0, List.of(), "", "00".repeat(SIGNATURE_BYTES));
        return read(JsonMapper.shared().readTree(blank.toJson()).asObject().setAll(given));
    }

    static long wholeNumber(JsonNode value, String what, long max) {
        if (!value.isIntegralNumber()
                || !value.canConvertToLong()
                || value.longValue() < 0
                || value.longValue() > max) {
            throw new InvalidInput(
                    what + " must be a whole number from 0" + (max == Long.MAX_VALUE ? "" : " to " + max));
        }
        return value.longValue();
    }

    private static List<List<String>> tags(JsonNode json) {
        List<List<String>> tags = new ArrayList<>(json.size());
        for (JsonNode tag : list(json)) {
            List<String> values = new ArrayList<>(tag.size());
            for (JsonNode value : list(tag)) {
                if (!value.isString()) {
                    throw badTags();
                }
                values.add(value.stringValue());
            }
            tags.add(List.copyOf(values));
        }
        return List.copyOf(tags);
    }

    private static JsonNode list(JsonNode json) {
        if (!json.isArray()) {
            throw badTags();
        }
        return json;
    }

    private static InvalidInput badTags() {
        return new InvalidInput("tags must be a list of lists of strings");
    }
}
