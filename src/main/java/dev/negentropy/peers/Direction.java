package dev.negentropy.peers;

import dev.negentropy.access.Refusal;
import java.util.Locale;
import java.util.stream.Stream;

/** Which way data moves. */
enum Direction {
    PULL,
    PUSH,
    /** The union of both sides. */
    BOTH,
    /** Ours is made equal to theirs, deletions included. */
    MIRROR;

    static Direction parse(String text) {
        return Stream.of(values())
                .filter(direction -> direction.text().equals(text))
                .findAny()
                .orElseThrow(() -> Refusal.invalid("direction", "direction must be pull, push, both or mirror"));
    }

    String text() {
        return name().toLowerCase(Locale.ROOT);
    }

    boolean pulls() {
        return this != PUSH;
    }

    boolean pushes() {
        return this == PUSH || this == BOTH;
    }

    dev.negentropy.sync.Direction ofSets() {
        return dev.negentropy.sync.Direction.valueOf(name());
    }
}
