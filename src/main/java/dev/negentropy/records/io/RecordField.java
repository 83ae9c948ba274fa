package dev.negentropy.records.io;

import dev.negentropy.access.Refusal;
import java.util.stream.Stream;

/** The fields of a record, under the names that JSON and CSV headers give them. */
public enum RecordField {
    TIMESTAMP("timestamp"),
    ID("id"),
    PAYLOAD("payload"),
    PAYLOAD_BASE64("payloadBase64");

    final String label;

    RecordField(String label) {
        this.label = label;
    }

    /** Tells whether a name is that of a field which can make a record on its own. */
    static boolean identifies(String name) {
        return Stream.of(ID, PAYLOAD, PAYLOAD_BASE64).anyMatch(field -> field.isNamed(name));
    }

    /** An unknown name is refused, because ignoring it would lose what it holds without a word. */
    static RecordField named(String name) {
        for (RecordField field : values()) {
            if (field.isNamed(name)) {
                return field;
            }
        }
        throw new Refusal(
                        Refusal.Code.INVALID_RECORD,
                        Refusal.quote(name)
                                + " is not a field of a record. Those are timestamp, id, payload and payloadBase64")
                .with("field", name.substring(0, Math.min(name.length(), 80)));
    }

    private boolean isNamed(String name) {
        return label.equalsIgnoreCase(name) || (this == PAYLOAD_BASE64 && name.equalsIgnoreCase("payload_base64"));
    }

    Refusal invalid(String reason) {
        return new Refusal(Refusal.Code.INVALID_RECORD, reason).with("field", label);
    }
}
