package dev.negentropy.client.http;

import java.net.ProtocolException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads JSON into maps, lists, strings, booleans and nulls. The JDK has no parser, and the client may need nothing else. A number is kept as its text. */
final class JsonParser {

    private static final int DEEPEST = 32;
    private static final Pattern NUMBER = Pattern.compile("-?\\d+(?:\\.\\d+)?(?:[eE][+-]?\\d+)?");

    private final String text;
    private int position;

    private JsonParser(String text) {
        this.text = text;
    }

    static @Nullable Object parse(String text) throws ProtocolException {
        JsonParser parser = new JsonParser(text);
        Object value = parser.value(0);
        parser.skipSpace();
        if (parser.position < text.length()) {
            throw malformed();
        }
        return value;
    }

    private @Nullable Object value(int depth) throws ProtocolException {
        if (depth > DEEPEST) {
            throw malformed();
        }
        if (take("\"")) {
            return restOfString();
        }
        if (take("{")) {
            return restOfObject(depth);
        }
        if (take("[")) {
            return restOfArray(depth);
        }
        if (take("true")) {
            return true;
        }
        if (take("false")) {
            return false;
        }
        return take("null") ? null : number();
    }

    private Map<String, @Nullable Object> restOfObject(int depth) throws ProtocolException {
        Map<String, @Nullable Object> fields = new HashMap<>();
        if (!take("}")) {
            do {
                expect("\"");
                String name = restOfString();
                expect(":");
                fields.put(name, value(depth + 1));
            } while (take(","));
            expect("}");
        }
        return fields;
    }

    private List<@Nullable Object> restOfArray(int depth) throws ProtocolException {
        List<@Nullable Object> values = new ArrayList<>();
        if (!take("]")) {
            do {
                values.add(value(depth + 1));
            } while (take(","));
            expect("]");
        }
        return values;
    }

    private String restOfString() throws ProtocolException {
        StringBuilder string = new StringBuilder();
        for (char next = next(); next != '"'; next = next()) {
            string.append(next == '\\' ? escaped() : next);
        }
        return string.toString();
    }

    private char escaped() throws ProtocolException {
        char letter = next();
        return switch (letter) {
            case '"', '\\', '/' -> letter;
            case 'b' -> '\b';
            case 'f' -> '\f';
            case 'n' -> '\n';
            case 'r' -> '\r';
            case 't' -> '\t';
            case 'u' -> (char) (hexDigit() << 12 | hexDigit() << 8 | hexDigit() << 4 | hexDigit());
            default -> throw malformed();
        };
    }

    private int hexDigit() throws ProtocolException {
        char digit = next();
        if (!HexFormat.isHexDigit(digit)) {
            throw malformed();
        }
        return HexFormat.fromHexDigit(digit);
    }

    private String number() throws ProtocolException {
        Matcher number = NUMBER.matcher(text).region(position, text.length());
        if (!number.lookingAt()) {
            throw malformed();
        }
        position = number.end();
        return number.group();
    }

    private char next() throws ProtocolException {
        if (position == text.length()) {
            throw malformed();
        }
        return text.charAt(position++);
    }

    private void expect(String token) throws ProtocolException {
        if (!take(token)) {
            throw malformed();
        }
    }

    private boolean take(String token) {
        skipSpace();
        boolean found = text.startsWith(token, position);
        position += found ? token.length() : 0;
        return found;
    }

    private void skipSpace() {
        while (position < text.length() && text.charAt(position) <= ' ') {
            position++;
        }
    }

    private static ProtocolException malformed() {
        return new ProtocolException("The answer is not JSON. Is that the service's URL?");
    }
}
