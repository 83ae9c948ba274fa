package dev.negentropy.nostr;

import dev.negentropy.protocol.Id;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;

/** The one list of a filter by which its events are looked up, in the database and among subscriptions alike. */
public sealed interface Anchor {

    /** Returns keys of which every matching event has at least one in {@link #keysOf}. */
    Collection<?> keys();

    static List<Object> keysOf(Event event) {
        List<Object> keys = new ArrayList<>(List.of(event.id(), event.pubkey(), event.kind(), new None()));
        event.indexedTags().forEach(keys::add);
        return keys;
    }

    /** Lookup by id. */
    record Ids(Set<Id> keys) implements Anchor {}

    /** Lookup by author. */
    record Authors(Set<Id> keys) implements Anchor {}

    /** Lookup by kind. */
    record OfKinds(Set<Integer> keys) implements Anchor {}

    /** Lookup by one tag's values. */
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
