package dev.negentropy.tables.jdbc;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A statement whose values are kept apart from its text, to be bound or written as literals. */
public final class Sql {

    /** The text before each value, and after the last. */
    private final List<StringBuilder> pieces = new ArrayList<>(List.of(new StringBuilder()));

    /** Each is a string, a number, bytes or null. */
    private final List<@Nullable Object> values = new ArrayList<>();

    Sql(String text) {
        text(text);
    }

    static Sql join(String separator, List<Sql> parts) {
        Sql joined = new Sql("");
        for (int i = 0; i < parts.size(); i++) {
            joined.text(i == 0 ? "" : separator).append(parts.get(i));
        }
        return joined;
    }

    Sql text(String text) {
        pieces.get(pieces.size() - 1).append(text);
        return this;
    }

    Sql value(@Nullable Object value) {
        values.add(value);
        pieces.add(new StringBuilder());
        return this;
    }

    Sql append(Sql other) {
        for (int i = 0; i < other.values.size(); i++) {
            text(other.pieces.get(i).toString()).value(other.values.get(i));
        }
        return text(other.pieces.get(other.values.size()).toString());
    }

    List<@Nullable Object> values() {
        return values;
    }

    String withPlaceholders() {
        return String.join("?", pieces);
    }

    String withLiterals(Function<Object, String> literal) {
        StringBuilder text = new StringBuilder(pieces.get(0));
        for (int i = 0; i < values.size(); i++) {
            Object value = values.get(i);
            text.append(value == null ? "NULL" : literal.apply(value)).append(pieces.get(i + 1));
        }
        return text.toString();
    }
}
