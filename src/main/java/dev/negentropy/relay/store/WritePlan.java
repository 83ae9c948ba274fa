package dev.negentropy.relay.store;

import dev.negentropy.access.Refusal;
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
import java.util.function.BinaryOperator;

/** Decides, event by event, what a group of events changes. It is given the existing rows, and does no I/O. */
final class WritePlan {

    /** Of two versions the later wins, and of two at one time the lower id. */
    private static final Comparator<Item> BY_PRECEDENCE =
            Comparator.comparingLong(Item::timestamp).thenComparing(Item::id, Comparator.reverseOrder());

    private final Set<Id> stored = new HashSet<>();
    private final Map<UUID, Long> tombstones = new HashMap<>();
    private final Map<UUID, Version> versions = new HashMap<>();

    private final Map<Id, PreparedEvent> inserts = new LinkedHashMap<>();
    private final List<Id> replaced = new ArrayList<>();
    private final List<AuthorLimit.Allowance> allowances;

    /** The newest version of an address. Its size is 0 if it has been removed. */
    record Version(Item item, long bytes) {}

    WritePlan(List<AuthorLimit.Allowance> allowances) {
        this.allowances = allowances;
    }

    void addStored(Id id) {
        stored.add(id);
    }

    void addTombstone(UUID key, long until) {
        tombstones.put(key, until);
    }

    void addVersion(UUID address, Version version) {
        versions.merge(
                address,
                version,
                BinaryOperator.maxBy(
                        Comparator.comparing(Version::item, BY_PRECEDENCE).thenComparing(Version::bytes)));
    }

    WriteOutcome decide(PreparedEvent prepared) {
        Event event = prepared.event;
        if (stored.contains(event.id()) || inserts.containsKey(event.id())) {
            return WriteOutcome.DUPLICATE;
        }
        if (isDeleted(prepared)) {
            return event.kind() == Kinds.GIFT_WRAP ? WriteOutcome.WRAP_DELETED : WriteOutcome.DELETED;
        }
        Version current = prepared.address == null ? null : versions.get(prepared.address);
        if (current != null && BY_PRECEDENCE.compare(current.item(), event.item()) > 0) {
            return WriteOutcome.SUPERSEDED;
        }
        if (prepared.limited && !isWithinLimits(prepared, current == null ? 0 : current.bytes())) {
            return WriteOutcome.REFUSED;
        }
        if (current != null
                && current.bytes() > 0
                && inserts.remove(current.item().id()) == null) {
            replaced.add(current.item().id());
        }
        if (prepared.address != null) {
            versions.put(prepared.address, new Version(event.item(), prepared.json.length));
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

    private boolean isDeleted(PreparedEvent prepared) {
        for (UUID key : prepared.tombstones) {
            if (tombstones.getOrDefault(key, -1L) >= prepared.event.createdAt()) {
                return true;
            }
        }
        return false;
    }

    private boolean isWithinLimits(PreparedEvent prepared, long replacedBytes) {
        long growth = Kinds.isEphemeral(prepared.event.kind()) ? 0 : prepared.json.length - replacedBytes;
        try {
            allowances.forEach(allowance -> allowance.take(prepared.sender, prepared.event, growth));
            return true;
        } catch (Refusal refusal) {
            prepared.refusal = refusal;
            return false;
        }
    }
}
