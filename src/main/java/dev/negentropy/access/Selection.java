package dev.negentropy.access;

import dev.negentropy.nostr.Filter;
import java.util.List;

/** What a caller wants to read. */
public sealed interface Selection {

    /** One set's records, or facts about them. */
    record OfSet(String set) implements Selection {}

    /** The list of sets. */
    record SetList() implements Selection {}

    /** The events that match any of the filters. */
    record OfEvents(List<Filter> filters) implements Selection {}
}
