package dev.negentropy.access;

import dev.negentropy.nostr.Filter;
import java.util.List;

/** What a caller asks to read. Policies tell the cases apart with {@code instanceof}. */
public sealed interface Selection {

    /**
     * One set's records, summary or changes.
     *
     * @param set the name of the set, which need not exist
     */
    record OfSet(String set) implements Selection {}

    /** The list of sets. */
    record SetList() implements Selection {}

    /**
     * The events that match any of the filters.
     *
     * @param filters the filters as the caller sent them
     */
    record OfEvents(List<Filter> filters) implements Selection {}
}
