package dev.negentropy.session.segments;

import dev.negentropy.protocol.Bound;
import java.util.Comparator;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;

/** Distributes changes among the blocks or segments that they lie in. */
public final class Changes {

    private Changes() {}

    /** Puts changes in the order of their items. Totals come out the same in any order of time. */
    public static List<Change> sorted(List<Change> changes) {
        return changes.stream().sorted(Comparator.comparing(Change::item)).toList();
    }

    /** Returns those of the sorted changes that lie within a span. */
    public static List<Change> within(List<Change> sorted, Span span) {
        return sorted.subList(countBelow(sorted, span.start()), countBelow(sorted, span.end()));
    }

    /** Replaces each of the adjacent parts that has changes by its edited form. */
    static <T> void forEachPart(
            List<Change> sorted, List<T> parts, Function<T, Bound> startOf, BiFunction<T, List<Change>, T> edit) {
        List<Change> rest = sorted;
        while (!rest.isEmpty()) {
            Change first = rest.get(0);
            int next = Search.firstWhere(
                    parts.size(), index -> startOf.apply(parts.get(index)).isAbove(first.item()));
            int count = next == parts.size() ? rest.size() : countBelow(rest, startOf.apply(parts.get(next)));
            parts.set(next - 1, edit.apply(parts.get(next - 1), rest.subList(0, count)));
            rest = sorted.subList(sorted.size() - rest.size() + count, sorted.size());
        }
    }

    private static int countBelow(List<Change> sorted, Bound bound) {
        return Search.firstWhere(
                sorted.size(), index -> !bound.isAbove(sorted.get(index).item()));
    }
}
