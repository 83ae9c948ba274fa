package dev.negentropy.records.io;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.Limit;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.Payload;
import dev.negentropy.records.SetRecord;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Makes a record from the text of its fields. Every format's rules for values are here. */
public final class RecordAssembler {

    private final Limit payloadLimit;

    public RecordAssembler(Limit payloadLimit) {
        this.payloadLimit = payloadLimit;
    }

    /** Returns a length that no field of an acceptable record exceeds, even in Base64. */
    public int longestField() {
        return 2 * payloadLimit.asInt() + 1024;
    }

    Refusal payloadTooLarge() {
        return payloadLimit
                .exceeded(Refusal.Code.TOO_LARGE, "The payload's size in bytes")
                .with("field", "payload");
    }

    public SourceRecord assemble(Map<RecordField, String> fields, long line) {
        try {
            Payload payload = payload(fields.get(RecordField.PAYLOAD), fields.get(RecordField.PAYLOAD_BASE64));
            String given = fields.get(RecordField.TIMESTAMP);
            long timestamp = given == null ? 0 : Timestamps.parse(given.strip(), RecordField.TIMESTAMP.label);
            return KeyFields.areIn(fields)
                    ? new SourceRecord(KeyFields.version(fields, timestamp, payload), line, given == null)
                    : new SourceRecord(
                            new SetRecord(new Item(timestamp, id(fields.get(RecordField.ID), payload)), payload), line);
        } catch (Refusal refusal) {
            throw (refusal.code() == Refusal.Code.INVALID_REQUEST ? refusal.as(Refusal.Code.INVALID_RECORD) : refusal)
                    .onLine(line);
        }
    }

    private static Id id(@Nullable String hex, @Nullable Payload payload) {
        if (hex != null) {
            return Ids.parse(hex.strip(), RecordField.ID.label);
        }
        if (payload == null) {
            throw RecordField.ID.invalid("A record needs an id or a payload");
        }
        return Id.sha256(payload.bytes());
    }

    private @Nullable Payload payload(@Nullable String text, @Nullable String base64) {
        if (text != null && base64 != null) {
            throw RecordField.PAYLOAD_BASE64.invalid("A record has payload or payloadBase64, not both");
        }
        byte[] bytes =
                text != null ? encode(text) : base64 != null ? RecordField.PAYLOAD_BASE64.decodeBase64(base64) : null;
        if (bytes != null && bytes.length > payloadLimit.most()) {
            throw payloadTooLarge();
        }
        return bytes == null ? null : new Payload(bytes);
    }

    /** JSON can escape half of a surrogate pair, which encoding would turn into a question mark. */
    private static byte[] encode(String text) {
        byte[] bytes = text.getBytes(UTF_8);
        if (!new String(bytes, UTF_8).equals(text)) {
            throw RecordField.PAYLOAD.invalid("payload is not valid Unicode. Send binary content as payloadBase64");
        }
        return bytes;
    }
}
