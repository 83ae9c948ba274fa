package dev.negentropy.records.io;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.access.Refusal;
import dev.negentropy.records.Payload;
import dev.negentropy.records.SetRecord;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The rules for the fields of a keyed set's record. */
final class KeyFields {

    private KeyFields() {}

    static boolean areIn(Map<RecordField, String> fields) {
        return fields.containsKey(RecordField.KEY)
                || fields.containsKey(RecordField.KEY_BASE64)
                || fields.containsKey(RecordField.DELETED);
    }

    static SetRecord version(Map<RecordField, String> fields, long timestamp, @Nullable Payload payload) {
        boolean deleted = isDeleted(fields.getOrDefault(RecordField.DELETED, "false"));
        String hex = fields.get(RecordField.ID);
        if (deleted && payload != null) {
            throw RecordField.DELETED.invalid("A deletion has no payload");
        }
        // CSV cannot tell an empty payload from none, but an id does.
        if (!deleted && payload == null && hex == null) {
            throw RecordField.PAYLOAD.invalid("A record that has a key needs a payload, or deleted set to true");
        }
        if (hex != null && !fields.containsKey(RecordField.TIMESTAMP)) {
            throw RecordField.TIMESTAMP.invalid(
                    "A record that has a key and an id needs the timestamp that the id is derived from");
        }
        SetRecord record =
                derive(key(fields), timestamp, deleted ? null : requireNonNullElse(payload, new Payload(new byte[0])));
        if (hex != null && !Ids.parse(hex.strip(), RecordField.ID.label).equals(record.id())) {
            throw RecordField.ID.invalid(
                    "The id of a record that has a key is derived from its timestamp, key and payload. This one's is "
                            + record.id());
        }
        return record;
    }

    private static SetRecord derive(String key, long timestamp, @Nullable Payload payload) {
        try {
            return SetRecord.version(key, timestamp, payload);
        } catch (IllegalArgumentException e) {
            throw RecordField.KEY.invalid(String.valueOf(e.getMessage()));
        }
    }

    private static String key(Map<RecordField, String> fields) {
        String text = fields.get(RecordField.KEY);
        String base64 = fields.get(RecordField.KEY_BASE64);
        if (text != null && base64 != null) {
            throw RecordField.KEY_BASE64.invalid("A record has key or keyBase64, not both");
        }
        if (text != null) {
            return text;
        }
        if (base64 == null) {
            throw RecordField.KEY.invalid("A record that has the field deleted needs a key");
        }
        return new Payload(RecordField.KEY_BASE64.decodeBase64(base64))
                .text()
                .orElseThrow(() -> RecordField.KEY_BASE64.invalid("A key must be valid UTF-8"));
    }

    private static boolean isDeleted(String text) {
        return switch (text.strip().toLowerCase(Locale.ROOT)) {
            case "true", "t", "1" -> true;
            case "false", "f", "0" -> false;
            default -> throw RecordField.DELETED.invalid("deleted must be true or false, not " + Refusal.quote(text));
        };
    }
}
