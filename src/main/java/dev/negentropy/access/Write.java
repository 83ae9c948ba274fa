package dev.negentropy.access;

import dev.negentropy.nostr.Event;

/** What a caller asks to change. Policies tell the cases apart with {@code instanceof}. */
public sealed interface Write {

    /**
     * Creating a set, or adding or deleting its records.
     *
     * @param set the name of the set, which need not exist
     */
    record Records(String set) implements Write {}

    /**
     * Changing a set's quota, or removing the set.
     *
     * @param set the name of the set
     */
    record SetItself(String set) implements Write {}

    /**
     * Publishing an event.
     *
     * @param event the event, whose id and signature have been verified
     */
    record OfEvent(Event event) implements Write {}
}
