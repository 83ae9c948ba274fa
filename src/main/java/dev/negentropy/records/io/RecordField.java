package dev.negentropy.records.io;

import dev.negentropy.access.Refusal;
import java.util.Base64;
import java.util.stream.Stream;

/** The fields of a record, under the names that JSON and CSV headers give them. */
public enum RecordField {
    TIMESTAMP("timestamp"),
    ID("id"),
    PAYLOAD("payload"),
    PAYLOAD_BASE64("payloadBase64"),
    KEY("key"),
    KEY_BASE64("keyBase64"),
    DELETED("deleted");

    final String label;

    RecordField(String label) {
        this.label = label;
    }

    /** Tells whether a name is that of a field which can make a record on its own. */
    static boolean identifies(String name) {
        return Stream.of(ID, PAYLOAD, PAYLOAD_BASE64, DELETED).anyMatch(field -> field.isNamed(name));
    }

    /** An unknown name is refused, because ignoring it would silently lose its value. */
    static RecordField named(String name) {
        for (RecordField field : values()) {
            if (field.isNamed(name)) {
                return field;
            }
        }
        throw InputHint.UNKNOWN_FIELD.addTo(new Refusal(
                        Refusal.Code.INVALID_RECORD,
                        Refusal.quote(name)
                                + " is not a field of a record. Those are timestamp, id, payload and payloadBase64, and in a keyed set key and deleted")
                .with("field", name.substring(0, Math.min(name.length(), 80))));
    }

    private boolean isNamed(String name) {
        return label.equalsIgnoreCase(name) || (this == PAYLOAD_BASE64 && name.equalsIgnoreCase("payload_base64"));
    }

    Refusal invalid(String reason) {
        return new Refusal(Refusal.Code.INVALID_RECORD, reason).with("field", label);
    }

    byte[] decodeBase64(String base64) {
        try {
            return Base64.getDecoder().decode(base64.strip());
        } catch (IllegalArgumentException e) {
            throw invalid(label + " is not valid Base64: " + Refusal.quote(base64));
        }
    }
}
