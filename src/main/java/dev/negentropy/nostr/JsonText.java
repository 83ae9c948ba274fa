package dev.negentropy.nostr;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.HexFormat;
import java.util.List;

/** Writes JSON byte for byte as {@code JSON.stringify} does, since an event's id is a hash of that text. */
final class JsonText {

    private final StringBuilder text = new StringBuilder(512);
    private final boolean bareControls;

    private JsonText(boolean bareControls) {
        this.bareControls = bareControls;
    }

    static JsonText standard() {
        return new JsonText(false);
    }

    /** Escapes only the seven characters that NIP-01 lists. The result is for hashing, and may not be JSON. */
    static JsonText withBareControls() {
        return new JsonText(true);
    }

    JsonText raw(String json) {
        text.append(json);
        return this;
    }

    JsonText string(String value) {
        text.append('"');
        int plainFrom = 0;
        for (int i = 0; i < value.length(); i++) {
            char character = value.charAt(i);
            if (character < ' ' || character == '"' || character == '\\' || isUnpaired(value, i)) {
                text.append(value, plainFrom, i).append(escape(character));
                plainFrom = i + 1;
            }
        }
        (plainFrom == 0 ? text.append(value) : text.append(value, plainFrom, value.length())).append('"');
        return this;
    }

    JsonText tags(List<List<String>> tags) {
        text.append('[');
        for (int i = 0; i < tags.size(); i++) {
            text.append(i == 0 ? "[" : ",[");
            List<String> tag = tags.get(i);
            for (int j = 0; j < tag.size(); j++) {
                raw(j == 0 ? "" : ",").string(tag.get(j));
            }
            text.append(']');
        }
        return raw("]");
    }

    byte[] toBytes() {
        return text.toString().getBytes(UTF_8);
    }

    private String escape(char character) {
        return switch (character) {
            case '"' -> "\\\"";
            case '\\' -> "\\\\";
            case '\n' -> "\\n";
            case '\r' -> "\\r";
            case '\t' -> "\\t";
            case '\b' -> "\\b";
            case '\f' -> "\\f";
            default ->
                bareControls && character < ' '
                        ? String.valueOf(character)
                        : "\\u" + HexFormat.of().toHexDigits(character);
        };
    }

    /** Half of a surrogate pair has no form in UTF-8. */
    private static boolean isUnpaired(String value, int at) {
        char character = value.charAt(at);
        if (!Character.isSurrogate(character)) {
            return false;
        }
        return Character.isHighSurrogate(character)
                ? at + 1 == value.length() || !Character.isLowSurrogate(value.charAt(at + 1))
                : at == 0 || !Character.isHighSurrogate(value.charAt(at - 1));
    }
}
