package dev.negentropy.peers.events;

import dev.negentropy.nostr.Filter;
import dev.negentropy.protocol.Id;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import tools.jackson.databind.JsonNode;

/**
 * A relay's answer to one REQ, including any events that lie outside the times asked for.
 *
 * @param times each event's {@code created_at}
 * @param hints what the EOSE said (NIP-67)
 */
record RelayPage(Map<Id, Long> times, Set<String> hints) {

    static final RelayPage NONE = new RelayPage(Map.of(), Set.of());

    /** Sends the REQ, and passes on each event as it comes. */
    static RelayPage read(RelayLink link, Filter filter, Consumer<JsonNode> events) {
        Map<Id, Long> times = new HashMap<>();
        Set<String> hints = RelaySubscription.query(link, filter, event -> {
                    EventIntake.idOf(event)
                            .filter(id -> timeOf(event) >= 0)
                            .ifPresent(id -> times.put(id, timeOf(event)));
                    events.accept(event);
                })
                .finish();
        return new RelayPage(times, hints);
    }

    /** Returns the time that an event claims, or -1 if it has none. */
    static long timeOf(JsonNode event) {
        return event.path("created_at").asLong(-1);
    }

    int size() {
        return times.size();
    }

    /** Returns the latest time, or -1 if the page is empty. */
    long newest() {
        return times.values().stream().max(Comparator.naturalOrder()).orElse(-1L);
    }

    /** Returns the times up to and including one, newest first. */
    List<Long> timesUpTo(long until) {
        return times.values().stream()
                .filter(time -> time <= until)
                .sorted(Comparator.reverseOrder())
                .toList();
    }

    int countAt(long second) {
        return Collections.frequency(times.values(), second);
    }

    /** Returns a new map of the events in a span of time, with both ends included. */
    Map<Id, Long> within(long since, long until) {
        Map<Id, Long> events = new HashMap<>(times);
        events.values().removeIf(time -> time < since || time > until);
        return events;
    }

    boolean saysFinished() {
        return hints.contains("finish");
    }

    boolean saysMore() {
        return hints.contains("more");
    }
}
