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

/** Finds an event's subscribers by looking up its keys, without scanning all subscribers. Not thread-safe. */
final class SubscriberIndex {

    private final Map<Object, Set<EventSubscriber>> byKey = new HashMap<>();

    void add(EventSubscriber subscriber) {
        keysOf(subscriber)
                .forEach(key ->
                        byKey.computeIfAbsent(key, absent -> new HashSet<>(2)).add(subscriber));
    }

    void remove(EventSubscriber subscriber) {
        keysOf(subscriber)
                .forEach(key -> byKey.computeIfPresent(key, (present, subscribers) -> {
                    subscribers.remove(subscriber);
                    return subscribers.isEmpty() ? null : subscribers;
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
                .filter(subscriber -> Filter.anyMatches(subscriber.filters(), event))
                .toList();
    }

    private static Stream<?> keysOf(EventSubscriber subscriber) {
        return subscriber.filters().stream().flatMap(filter -> filter.anchor().keys().stream());
    }
}
