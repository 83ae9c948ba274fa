package dev.negentropy.access;

import dev.negentropy.nostr.Event;

/** What a caller wants to change. */
public sealed interface Write {

    /** Create a set, or add or delete its records. */
    record Records(String set) implements Write {}

    /** Change a set's quota, or remove the set. */
    record SetItself(String set) implements Write {}

    /** Publish an event, whose id and signature have been verified. */
    record OfEvent(Event event) implements Write {}
}
