package dev.negentropy.client.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.ProtocolException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A JSON object that a service sent. A field that is missing, or of another type than asked for, is a {@link ProtocolException}. */
public final class JsonObject {

    private final Map<?, ?> fields;

    private JsonObject(Map<?, ?> fields) {
        this.fields = fields;
    }

    public static JsonObject parse(byte[] utf8) throws ProtocolException {
        return of(JsonParser.parse(new String(utf8, UTF_8)));
    }

    /** Writes text as a JSON string. */
    public static String quote(String text) {
        StringBuilder json = new StringBuilder(text.length() + 2).append('"');
        for (int i = 0; i < text.length(); i++) {
            char next = text.charAt(i);
            switch (next) {
                case '"', '\\' -> json.append('\\').append(next);
                case '\n' -> json.append("\\n");
                default -> {
                    if (next < ' ') {
                        json.append("\\u").append(HexFormat.of().toHexDigits(next));
                    } else {
                        json.append(next);
                    }
                }
            }
        }
        return json.append('"').toString();
    }

    public boolean has(String name) {
        return fields.get(name) != null;
    }

    public boolean isTrue(String name) {
        return Boolean.TRUE.equals(fields.get(name));
    }

    /** Returns a string, or a number as it was written. */
    public String text(String name) throws ProtocolException {
        if (fields.get(name) instanceof String text) {
            return text;
        }
        throw lacks(name);
    }

    /** Reads a string or a number with a function, which throws a {@link RuntimeException} for text that it does not take. */
    public <T> T read(String name, Function<String, T> reader) throws ProtocolException {
        String text = text(name);
        try {
            return reader.apply(text);
        } catch (RuntimeException malformed) {
            throw lacks(name);
        }
    }

    public long number(String name) throws ProtocolException {
        return read(name, Long::parseLong);
    }

    public List<JsonObject> objects(String name) throws ProtocolException {
        if (!(fields.get(name) instanceof List<?> values)) {
            throw lacks(name);
        }
        List<JsonObject> objects = new ArrayList<>();
        for (Object value : values) {
            objects.add(of(value));
        }
        return objects;
    }

    /** Reads a list of strings, as {@link #read} does one. */
    public <T> List<T> readAll(String name, Function<String, T> reader) throws ProtocolException {
        if (!(fields.get(name) instanceof List<?> values)) {
            throw lacks(name);
        }
        try {
            return values.stream().map(String.class::cast).map(reader).toList();
        } catch (RuntimeException malformed) {
            throw lacks(name);
        }
    }

    private static JsonObject of(@Nullable Object value) throws ProtocolException {
        if (value instanceof Map<?, ?> fields) {
            return new JsonObject(fields);
        }
        throw new ProtocolException("The answer has something else where an object belongs");
    }

    private static ProtocolException lacks(String name) {
        return new ProtocolException("The answer has no valid field " + name);
    }
}
