package dev.negentropy.records.io;

import dev.negentropy.access.Refusal;
import java.io.Reader;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.exc.StreamConstraintsException;
import tools.jackson.core.exc.StreamReadException;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.core.json.JsonReadFeature;

/** JSON read token by token, where whatever goes wrong becomes a refusal that names the line. */
public final class JsonInput implements AutoCloseable {

    private final JsonParser parser;
    private final Refusal.Code invalid;

    /** Strings are never gathered past {@code longestString} characters. */
    public JsonInput(Reader text, Refusal.Code invalid, int longestString) {
        this(text, invalid, longestString, false);
    }

    private JsonInput(Reader text, Refusal.Code invalid, int longestString, boolean allowNaN) {
        this.invalid = invalid;
        this.parser = JsonFactory.builder()
                .configure(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS, allowNaN)
                .streamReadConstraints(StreamReadConstraints.builder()
                        .maxStringLength(longestString)
                        .build())
                .build()
                .createParser(ObjectReadContext.empty(), text);
    }

    /** Also reads NaN and Infinity, which JSON does not have but Python writes. */
    public static JsonInput allowingNaN(Reader text, Refusal.Code invalid, int longestString) {
        return new JsonInput(text, invalid, longestString, true);
    }

    /** Runs a step of reading, and adds the line to its refusal. */
    <T extends @Nullable Object> T read(Supplier<T> step) {
        try {
            return step.get();
        } catch (Refusal refusal) {
            throw refusal.details().containsKey("line") ? refusal : refusal.onLine(line());
        } catch (StreamReadException | StreamConstraintsException e) {
            String cause =
                    e.getOriginalMessage().replaceAll(" \\((start marker|for root starting) at .*|, from `.*`", "");
            throw new Refusal(invalid, "The JSON is not valid: " + cause)
                    .onLine(parser.currentLocation().getLineNr());
        }
    }

    public @Nullable JsonToken next() {
        return parser.nextToken();
    }

    /** Returns the next field's name, or null at the end of the object. */
    public @Nullable String nextName() {
        return parser.nextName();
    }

    /** Returns the current token as it was written, less a string's quotes and escapes. */
    public String text() {
        return parser.getString();
    }

    long line() {
        return parser.currentTokenLocation().getLineNr();
    }

    @Override
    public void close() {
        parser.close();
    }

    /** Passes over the list or object that has just begun. */
    void skipChildren() {
        parser.skipChildren();
    }
}
