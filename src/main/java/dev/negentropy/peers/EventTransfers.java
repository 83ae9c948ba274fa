package dev.negentropy.peers;

import dev.negentropy.nostr.Filter;
import dev.negentropy.protocol.Id;
import dev.negentropy.relay.LoggedEvent;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Moves events between us and a relay, once it is known which. */
final class EventTransfers {

    /** What {@code ["EVENT",]} adds to an event. */
    private static final int FRAMING_BYTES = 10;

    private final Job job;
    private final Local local;
    private final RelayLink link;
    private final EventIntake intake;
    private @Nullable PeerFailure unsent;

    EventTransfers(Job job, Local local, RelayLink link) {
        this.job = job;
        this.local = local;
        this.link = link;
        this.intake = new EventIntake(job, local);
    }

    EventIntake intake() {
        return intake;
    }

    /** Returns those of the ids that we neither hold nor have declined. */
    Set<Id> worthFetching(Collection<Id> ids) {
        Set<Id> wanted = new LinkedHashSet<>(ids);
        // The index that was compared shows only what the peer may read, and we may hold more.
        wanted.removeAll(job.local(local.eventQueries().held(wanted)));
        job.local(local.declined().among(job.peer().id(), wanted)).forEach((id, refused) -> {
            wanted.remove(id);
            if (refused) {
                job.count(Count.REJECTED, 1);
                job.note("The peer has events that we refused before. They are tried again when a rule changes");
            }
        });
        return wanted;
    }

    /** Asks again for what is left as long as some arrives, since relays cap their answers. */
    void pull(Filter filter, List<Id> ids) {
        Set<Id> wanted = worthFetching(ids);
        try {
            for (int before = Integer.MAX_VALUE; !wanted.isEmpty() && wanted.size() < before; ) {
                before = wanted.size();
                link.query(Filter.ALL.withIds(Set.copyOf(wanted)).withLimit(before), event -> {
                    if (EventIntake.idOf(event).filter(wanted::remove).isPresent()) {
                        intake.offer(event, List.of(filter));
                    } else {
                        intake.rejectUnasked();
                    }
                });
            }
        } finally {
            intake.flush();
        }
        job.count(Count.MISSING, wanted.size());
    }

    /** Reads the events as the peer would, so that it is sent only those that it may see. */
    void push(List<Id> ids) {
        List<Filter> filter = List.of(Filter.ALL.withIds(Set.copyOf(ids)));
        job.eachLocal(local.eventQueries().query(job.peer().context(), filter), page -> send(page.events()));
    }

    void send(List<LoggedEvent> events) {
        // A relay may close the connection over one that is too large, and so never get the rest.
        List<LoggedEvent> fitting = events.stream()
                .filter(event -> event.json().length <= link.description().longestMessage() - FRAMING_BYTES)
                .toList();
        List<String> refusals = new ArrayList<>(
                Collections.nCopies(events.size() - fitting.size(), "invalid: It is larger than the peer takes"));
        job.count(Count.SENT, fitting.size());
        refusals.addAll(link.publish(fitting));
        job.count(Count.REJECTED, refusals.size());
        for (String reason : refusals) {
            PeerFailure refused = RelayLink.refused("an event", reason);
            job.note(refused.reason());
            if (refused.kind() == PeerFailure.Kind.PASSING) {
                unsent = refused;
            }
        }
    }

    /** Fails if the peer refused an event for a reason that will pass. All else has been sent by then. */
    void checkAllSent() {
        if (unsent != null) {
            throw unsent;
        }
    }
}
