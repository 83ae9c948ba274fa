package dev.negentropy.peers.definition;

import dev.negentropy.access.Refusal;
import java.util.Locale;
import java.util.stream.Stream;

/** Which way data moves. */
public enum PeerDirection {
    PULL,
    PUSH,
    /** The union of both sides. */
    BOTH,
    /** Ours is made equal to theirs, deletions included. */
    MIRROR;

    static PeerDirection parse(String text) {
        return Stream.of(values())
                .filter(direction -> direction.text().equals(text))
                .findAny()
                .orElseThrow(() -> Refusal.invalid("direction", "direction must be pull, push, both or mirror"));
    }

    String text() {
        return name().toLowerCase(Locale.ROOT);
    }

    public boolean pulls() {
        return this != PUSH;
    }

    public boolean pushes() {
        return this == PUSH || this == BOTH;
    }

    public dev.negentropy.sync.Direction forSets() {
        return dev.negentropy.sync.Direction.valueOf(name());
    }
}
