package dev.negentropy.relay.store;

import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;

/** Decides, event by event, what a group of events changes. It is given the existing rows, and does no I/O. */
final class WritePlan {

    /** Of two versions the later wins, and of two at one time the lower id. */
    private static final Comparator<Item> BY_PRECEDENCE =
            Comparator.comparingLong(Item::timestamp).thenComparing(Item::id, Comparator.reverseOrder());

    private final Set<Id> stored = new HashSet<>();
    private final Map<UUID, Long> tombstones = new HashMap<>();
    private final Map<UUID, Item> versions = new HashMap<>();

    private final Map<Id, PreparedEvent> inserts = new LinkedHashMap<>();
    private final List<Id> replaced = new ArrayList<>();

    void addStored(Id id) {
        stored.add(id);
    }

    void addTombstone(UUID key, long until) {
        tombstones.put(key, until);
    }

    void addVersion(UUID address, Item version) {
        versions.put(address, version);
    }

    WriteOutcome decide(PreparedEvent prepared) {
        Event event = prepared.event;
        if (stored.contains(event.id()) || inserts.containsKey(event.id())) {
            return WriteOutcome.DUPLICATE;
        }
        if (prepared.tombstones.stream().anyMatch(key -> tombstones.getOrDefault(key, -1L) >= event.createdAt())) {
            return event.kind() == Kinds.GIFT_WRAP ? WriteOutcome.WRAP_DELETED : WriteOutcome.DELETED;
        }
        if (prepared.address != null) {
            Item current = versions.get(prepared.address);
            if (current != null && BY_PRECEDENCE.compare(current, event.item()) > 0) {
                return WriteOutcome.SUPERSEDED;
            }
            if (current != null && inserts.remove(current.id()) == null) {
                replaced.add(current.id());
            }
            versions.put(prepared.address, event.item());
        }
        inserts.put(event.id(), prepared);
        return WriteOutcome.ACCEPTED;
    }

    List<PreparedEvent> inserts() {
        return List.copyOf(inserts.values());
    }

    /** Returns the stored events that the inserts replace. */
    List<Id> replaced() {
        return replaced;
    }
}
