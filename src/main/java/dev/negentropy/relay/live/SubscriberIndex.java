package dev.negentropy.relay.live;

import dev.negentropy.nostr.Anchor;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Finds who listens for an event by looking up its few keys, however many listeners there are. Not thread-safe. */
final class SubscriberIndex {

    private final Map<Object, Set<EventSubscriber>> byKey = new HashMap<>();

    void add(EventSubscriber listener) {
        keysOf(listener)
                .forEach(key ->
                        byKey.computeIfAbsent(key, absent -> new HashSet<>(2)).add(listener));
    }

    void remove(EventSubscriber listener) {
        keysOf(listener)
                .forEach(key -> byKey.computeIfPresent(key, (present, listeners) -> {
                    listeners.remove(listener);
                    return listeners.isEmpty() ? null : listeners;
                }));
    }

    boolean isEmpty() {
        return byKey.isEmpty();
    }

    List<EventSubscriber> all() {
        return byKey.values().stream().flatMap(Set::stream).distinct().toList();
    }

    List<EventSubscriber> matching(Event event) {
        return Anchor.keysOf(event).stream()
                .flatMap(key -> byKey.getOrDefault(key, Set.of()).stream())
                .distinct()
                .filter(listener -> Filter.anyMatches(listener.filters(), event))
                .toList();
    }

    private static Stream<?> keysOf(EventSubscriber listener) {
        return listener.filters().stream().flatMap(filter -> filter.anchor().keys().stream());
    }
}
