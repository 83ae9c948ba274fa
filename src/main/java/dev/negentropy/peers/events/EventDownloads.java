package dev.negentropy.peers.events;

import dev.negentropy.nostr.Filter;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.runs.RunCounter;
import dev.negentropy.protocol.Id;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Fetches events from a relay by their ids. A few requests stay in flight while the reconciliation continues and earlier
 * events are stored, so neither side waits for the other.
 */
final class EventDownloads {
    private final RunContext run;
    private final LocalEvents localEvents;
    private final RelayLink link;
    private final EventIntake intake;
    private final Deque<Request> inFlight = new ArrayDeque<>();

    /** @param wanted those of the ids asked for that have not arrived yet */
    private record Request(RelaySubscription subscription, int size, Set<Id> wanted) {}

    EventDownloads(RunContext run, LocalEvents localEvents, RelayLink link, EventIntake intake) {
        this.run = run;
        this.localEvents = localEvents;
        this.link = link;
        this.intake = intake;
    }

    /** Starts to fetch a batch. It is stored, or counted as missing, by {@link #finish} at the latest. */
    void pull(List<Id> ids) {
        Set<Id> wanted = neitherHeldNorDeclined(ids);
        if (!wanted.isEmpty()) {
            while (inFlight.size() >= link.description().maxRequests()) {
                finishOldest();
            }
            request(wanted);
        }
    }

    void finish() {
        while (!inFlight.isEmpty()) {
            finishOldest();
        }
        intake.flush();
    }

    private Set<Id> neitherHeldNorDeclined(List<Id> ids) {
        Set<Id> wanted = new HashSet<>(ids);
        // The index that was compared shows only what the peer may read, and we may hold more.
        wanted.removeAll(localEvents.held(wanted));
        intake.removeDeclined(wanted);
        return wanted;
    }

    private void request(Set<Id> wanted) {
        Filter filter = Filter.ALL.withIds(Set.copyOf(wanted)).withLimit(wanted.size());
        RelaySubscription subscription = RelaySubscription.query(link, filter, event -> {
            if (EventIntake.idOf(event).filter(wanted::remove).isPresent()) {
                intake.offer(event);
            } else {
                intake.rejectUnrequested();
            }
        });
        inFlight.add(new Request(subscription, filter.limit(), wanted));
    }

    /** Asks again for what is left as long as some arrives, since relays cap their answers. */
    private void finishOldest() {
        Request oldest = inFlight.remove();
        oldest.subscription().finish();
        if (oldest.wanted().size() == oldest.size()) {
            run.report().count(RunCounter.MISSING, oldest.size());
        } else if (!oldest.wanted().isEmpty()) {
            request(oldest.wanted());
        }
    }
}
