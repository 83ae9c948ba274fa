package dev.negentropy.nostr;

import dev.negentropy.protocol.Id;
import tools.jackson.databind.JsonNode;

/** Validates lower-case hex, the only form that Nostr allows for bytes. */
public final class Hex {

    private Hex() {}

    public static boolean isId(String text) {
        return is(text, Id.BYTES);
    }

    static boolean is(String text, int bytes) {
        if (text.length() != 2 * bytes) {
            return false;
        }
        for (int i = 0; i < text.length(); i++) {
            char digit = text.charAt(i);
            if ((digit < '0' || digit > '9') && (digit < 'a' || digit > 'f')) {
                return false;
            }
        }
        return true;
    }

    static Id id(JsonNode value, String what) {
        if (!value.isString() || !isId(value.stringValue())) {
            throw new InvalidInput(what + " must be 64 lower-case hex digits");
        }
        return Id.fromHex(value.stringValue());
    }
}
