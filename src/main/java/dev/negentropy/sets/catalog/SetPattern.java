package dev.negentropy.sets.catalog;

import dev.negentropy.access.Refusal;
import dev.negentropy.sets.store.SetName;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** A set's name, or the start of names followed by {@code *}, as in a grant. */
public record SetPattern(String text) {

    private static final String WILDCARD = "*";

    public SetPattern {
        if (!text.equals(WILDCARD) && !SetName.isValid(withoutWildcard(text))) {
            throw Refusal.invalid(
                    "sets",
                    "A pattern is a set's name, or the start of one followed by *, unlike " + Refusal.quote(text));
        }
    }

    public boolean matches(String name) {
        return text.endsWith(WILDCARD) ? name.startsWith(first()) : name.equals(text);
    }

    /** Returns the least name that can match. It is empty if all names do. */
    public String first() {
        return withoutWildcard(text);
    }

    /** Returns a string that no matching name sorts after, and every later name does. */
    public String last() {
        return text.replace(WILDCARD, "~");
    }

    /** Returns patterns that match the same names as the given ones, in order and with no name matched twice. */
    public static List<SetPattern> disjoint(Collection<SetPattern> patterns) {
        List<SetPattern> sorted = new ArrayList<>(patterns);
        sorted.sort(Comparator.comparing(SetPattern::first).thenComparing(SetPattern::last, Comparator.reverseOrder()));
        List<SetPattern> widest = new ArrayList<>();
        for (SetPattern pattern : sorted) {
            if (widest.isEmpty() || !widest.get(widest.size() - 1).covers(pattern)) {
                widest.add(pattern);
            }
        }
        return List.copyOf(widest);
    }

    /** Returns the pattern for the names that both match. Two patterns that overlap are always nested. */
    Optional<SetPattern> intersect(SetPattern other) {
        if (covers(other)) {
            return Optional.of(other);
        }
        return other.covers(this) ? Optional.of(this) : Optional.empty();
    }

    boolean covers(SetPattern other) {
        return matches(other.first()) && matches(other.last());
    }

    private static String withoutWildcard(String text) {
        return text.endsWith(WILDCARD) ? text.substring(0, text.length() - 1) : text;
    }
}
