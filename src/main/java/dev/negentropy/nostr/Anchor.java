package dev.negentropy.nostr;

import dev.negentropy.protocol.Id;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;

/**
 * The field of a filter by which its events are looked up, both in the database and among subscriptions.
 *
 * <p>{@link Filter#anchor()} chooses it. It only finds candidates, which must still pass {@link Filter#matches}. It
 * shares the filter's set, and is as thread-safe as the filter.
 */
public sealed interface Anchor {

    /** {@return the lookup keys} For every event that matches the filter, {@link #keysOf} contains at least one. */
    Collection<?> keys();

    /**
     * Returns every key by which an event can be looked up.
     *
     * @param event any event
     * @return its id, author, kind and indexed tags, and a {@link None}
     */
    static List<Object> keysOf(Event event) {
        List<Object> keys = new ArrayList<>(List.of(event.id(), event.pubkey(), event.kind(), new None()));
        event.indexedTags().forEach(keys::add);
        return keys;
    }

    /**
     * Lookup by id.
     *
     * @param keys the filter's ids
     */
    record Ids(Set<Id> keys) implements Anchor {}

    /**
     * Lookup by author.
     *
     * @param keys the filter's authors
     */
    record Authors(Set<Id> keys) implements Anchor {}

    /**
     * Lookup by kind.
     *
     * @param keys the filter's kinds
     */
    record OfKinds(Set<Integer> keys) implements Anchor {}

    /**
     * Lookup by one tag's values.
     *
     * @param name the tag's letter
     * @param values the filter's values for it
     */
    record Tag(char name, Set<String> values) implements Anchor {
        @Override
        public List<TagValue> keys() {
            return values.stream().map(value -> new TagValue(name, value)).toList();
        }
    }

    /** The filter lists nothing, so any event may match. */
    record None() implements Anchor {
        @Override
        public List<None> keys() {
            return List.of(this);
        }
    }
}
