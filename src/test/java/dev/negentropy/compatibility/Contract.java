package dev.negentropy.compatibility;

import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * An API as one fact to a line. Most lines are offers, which must stay. A line of the form {@code X requires Y} is a
 * demand on the caller, which must not be new where X is old.
 */
record Contract(SortedSet<String> lines) {

    private static final String REQUIRES = " requires ";

    Contract() {
        this(new TreeSet<>());
    }

    void offer(String fact) {
        lines.add(fact);
    }

    void demand(String offer, String demand) {
        lines.add(offer + REQUIRES + demand);
    }

    /** Returns what a caller of the released API would find broken in this one. */
    List<String> breaks(Contract released) {
        Stream<String> lost = released.lines.stream()
                .filter(line -> !line.contains(REQUIRES) && !lines.contains(line))
                .map(line -> "lost: " + line);
        Stream<String> demanded = lines.stream()
                .filter(line -> line.contains(REQUIRES) && !released.lines.contains(line))
                .filter(line -> released.lines.contains(line.substring(0, line.indexOf(REQUIRES))))
                .map(line -> "new: " + line);
        return Stream.concat(lost, demanded).toList();
    }
}
