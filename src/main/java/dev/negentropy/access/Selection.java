package dev.negentropy.access;

/** What a caller wants to read. */
public sealed interface Selection {

    /** One set's records, or facts about them. */
    record OfSet(String set) implements Selection {}

    /** The list of sets. */
    record SetList() implements Selection {}
}
