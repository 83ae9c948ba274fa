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
 * Fetches events from a relay by their ids. A few requests stay under way while the reconciliation goes on and earlier
 * events are stored, so neither side waits for the other.
 */
final class EventDownloads {
    private final RunContext job;
    private final Local local;
    private final RelayLink link;
    private final EventIntake intake;
    private final Deque<Request> underWay = new ArrayDeque<>();

    /** @param wanted those of the ids asked for that have not come yet */
    private record Request(RelaySubscription subscription, int asked, Set<Id> wanted) {}

    EventDownloads(RunContext job, Local local, RelayLink link, EventIntake intake) {
        this.job = job;
        this.local = local;
        this.link = link;
        this.intake = intake;
    }

    /** Starts to fetch a batch. It is stored, or counted as missing, by {@link #finish} at the latest. */
    void pull(List<Id> ids) {
        Set<Id> wanted = worthFetching(ids);
        if (!wanted.isEmpty()) {
            while (underWay.size() >= link.description().mostRequests()) {
                finishOldest();
            }
            request(wanted);
        }
    }

    void finish() {
        while (!underWay.isEmpty()) {
            finishOldest();
        }
        intake.flush();
    }

    /** Returns those of the ids that we neither hold nor have declined. */
    private Set<Id> worthFetching(List<Id> ids) {
        Set<Id> wanted = new HashSet<>(ids);
        // The index that was compared shows only what the peer may read, and we may hold more.
        wanted.removeAll(job.local(local.eventQueries().held(wanted)));
        job.local(local.declined().among(job.peer().id(), wanted)).forEach((id, cause) -> {
            wanted.remove(id);
            intake.skip(cause);
        });
        return wanted;
    }

    private void request(Set<Id> wanted) {
        Filter filter = Filter.ALL.withIds(Set.copyOf(wanted)).withLimit(wanted.size());
        RelaySubscription subscription = RelaySubscription.query(link, filter, event -> {
            if (EventIntake.idOf(event).filter(wanted::remove).isPresent()) {
                intake.offer(event);
            } else {
                intake.rejectUnasked();
            }
        });
        underWay.add(new Request(subscription, filter.limit(), wanted));
    }

    /** Asks again for what is left as long as some arrives, since relays cap their answers. */
    private void finishOldest() {
        Request oldest = underWay.remove();
        oldest.subscription().finish();
        if (oldest.wanted().size() == oldest.asked()) {
            job.count(RunCounter.MISSING, oldest.asked());
        } else if (!oldest.wanted().isEmpty()) {
            request(oldest.wanted());
        }
    }
}
