package dev.negentropy.sync;

/** Which way records move between our side and theirs, and so what a successful sync promises. */
public enum Direction {
    /** We get what we lack, and then hold all of theirs. Nothing is deleted or replaced. */
    PULL,
    /** They get what they lack, and then hold all of ours. Nothing is deleted or replaced. */
    PUSH,
    /** Each side gets what it lacks, and both then hold the union. Nothing is deleted or replaced. */
    BOTH,
    /** Our side is made equal to theirs, by deleting and replacing too. */
    MIRROR,
    /** Their side is made equal to ours, by deleting and replacing too. */
    PUSH_MIRROR;

    /** {@return whether our side is written} */
    public boolean pulls() {
        return this == PULL || this == BOTH || this == MIRROR;
    }

    /** {@return whether their side is written} */
    public boolean pushes() {
        return this == PUSH || this == BOTH || this == PUSH_MIRROR;
    }

    boolean mirrors() {
        return this == MIRROR || this == PUSH_MIRROR;
    }

    boolean addsOneWay() {
        return this == PULL || this == PUSH;
    }
}
