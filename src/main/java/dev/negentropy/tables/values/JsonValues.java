package dev.negentropy.tables.values;

import java.util.HexFormat;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.core.json.JsonFactory;

/** Writes JSON so that spacing, escapes, the order of fields and the spelling of numbers make no difference. */
final class JsonValues {

    /** Programs disagree on what a repeated field means, so such a document is compared as text. */
    private static final JsonFactory STRICT = JsonFactory.builder()
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .build();

    private JsonValues() {}

    static String canonical(String text) {
        try (JsonParser parser = STRICT.createParser(ObjectReadContext.empty(), text)) {
            if (parser.nextToken() == null) {
                return text;
            }
            String canonical = value(parser);
            return parser.nextToken() == null ? canonical : text;
        } catch (JacksonException notJson) {
            return text;
        }
    }

    private static String value(JsonParser parser) {
        return switch (parser.currentToken()) {
            case START_OBJECT -> object(parser);
            case START_ARRAY -> array(parser);
            case VALUE_STRING -> quote(parser.getString());
            case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> Numbers.canonical(parser.getString());
            default -> parser.getString();
        };
    }

    private static String object(JsonParser parser) {
        Map<String, String> fields = new TreeMap<>();
        for (String name = parser.nextName(); name != null; name = parser.nextName()) {
            parser.nextToken();
            fields.put(name, quote(name) + ":" + value(parser));
        }
        return "{" + String.join(",", fields.values()) + "}";
    }

    private static String array(JsonParser parser) {
        StringJoiner elements = new StringJoiner(",", "[", "]");
        while (parser.nextToken() != JsonToken.END_ARRAY) {
            elements.add(value(parser));
        }
        return elements.toString();
    }

    /** Escapes surrogates too, since half of a pair has no UTF-8 to be hashed by. */
    private static String quote(String text) {
        StringBuilder quoted = new StringBuilder("\"");
        for (int i = 0; i < text.length(); i++) {
            char next = text.charAt(i);
            if (next < ' ' || next == '"' || next == '\\' || Character.isSurrogate(next)) {
                quoted.append("\\u").append(HexFormat.of().toHexDigits(next));
            } else {
                quoted.append(next);
            }
        }
        return quoted.append('"').toString();
    }
}
