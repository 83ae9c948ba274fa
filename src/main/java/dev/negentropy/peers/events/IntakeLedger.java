package dev.negentropy.peers.events;

import dev.negentropy.access.Refusal;
import dev.negentropy.nostr.Event;
import dev.negentropy.peers.events.DeclinedEvents.Cause;
import dev.negentropy.peers.events.DeclinedEvents.Term;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.runs.RunCounter;
import dev.negentropy.protocol.Id;
import dev.negentropy.relay.store.WriteOutcome;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Counts what became of a peer's events, and sees to it that those which we will not keep are not fetched on every run. */
final class IntakeLedger {
    private static final Term GONE = new Term(Cause.GONE, Duration.ofDays(365), 0);

    private static final Duration REFUSED = Duration.ofDays(30);

    private final RunContext job;
    private final Local local;
    private final Map<Term, List<Id>> declined = new HashMap<>();
    private @Nullable PeerFailure unstored;

    IntakeLedger(RunContext job, Local local) {
        this.job = job;
        this.local = local;
    }

    void count(IntakeOutcome verdict) {
        if (verdict instanceof IntakeOutcome.Admitted admitted) {
            countAdmitted(admitted.id(), admitted.outcome());
        } else if (verdict instanceof IntakeOutcome.Refused refused) {
            countRefused(refused.event(), refused.refusal(), refused.rulesSeq());
        }
    }

    /** Counts an event that did not get as far as the write path. */
    void rejectUnfit(Optional<Id> id, String reason) {
        reject(reason);
        id.ifPresent(unfit ->
                decline(unfit, new Term(Cause.REFUSED, REFUSED, local.rules().seq())));
    }

    /** Counts an event that is not fetched, because it was declined before. */
    void countSkipped(Cause cause) {
        if (cause == Cause.NO_GRANT) {
            rejectForLackOfGrant();
        } else if (cause == Cause.REFUSED) {
            job.count(RunCounter.REJECTED, 1);
            job.note("The peer has events that we refused before. They are tried again when a rule changes");
        }
    }

    /** Saves what has been declined, and fails if any event was not stored for a reason that will pass. */
    void settle() {
        declined.forEach(
                (term, ids) -> job.localRun(local.declined().remember(job.peer().id(), ids, term)));
        declined.clear();
        if (unstored != null) {
            throw unstored;
        }
    }

    private void countAdmitted(Id id, WriteOutcome outcome) {
        switch (outcome) {
            case ACCEPTED -> job.count(RunCounter.ACCEPTED, 1);
            case DUPLICATE, SUPERSEDED -> job.count(RunCounter.DUPLICATE, 1);
            case DELETED, WRAP_DELETED -> reject("It was deleted");
        }
        if (outcome != WriteOutcome.ACCEPTED && outcome != WriteOutcome.DUPLICATE) {
            decline(id, GONE);
        }
    }

    private void countRefused(Event event, Refusal refusal, long rulesSeq) {
        if (refusal.isOurFault() || refusal.code() == Refusal.Code.RATE_LIMITED) {
            unstored = PeerFailure.passing("On our side: " + refusal.reason());
            return;
        }
        Instant now = local.clock().instant();
        if (event.hasExpired(now)) {
            reject(refusal.reason());
            decline(event.id(), GONE);
        } else if (lacksGrant(event, refusal)) {
            rejectForLackOfGrant();
            decline(event.id(), new Term(Cause.NO_GRANT, REFUSED, rulesSeq));
        } else {
            reject(refusal.reason());
            decline(event.id(), new Term(Cause.REFUSED, timeToRetry(event, now), rulesSeq));
        }
    }

    private boolean lacksGrant(Event event, Refusal refusal) {
        return (refusal.code() == Refusal.Code.FORBIDDEN || refusal.code() == Refusal.Code.UNAUTHENTICATED)
                && local.acl().lacksGrantToPublish(job.peer().context(), event);
    }

    private void rejectForLackOfGrant() {
        job.count(RunCounter.REJECTED, 1);
        job.incomplete("The peer has protected or NIP-70 events that it may not publish here. Narrow the filters, or "
                + EventSync.grantHere(job.peer()));
    }

    /** An event that is dated too far ahead will be welcome when its time comes. */
    private Duration timeToRetry(Event event, Instant now) {
        long early = event.createdAt()
                - now.getEpochSecond()
                - local.relay().limits().future().toSeconds();
        return early > -job.timeout().toSeconds() ? Duration.ofSeconds(Math.min(early, REFUSED.toSeconds())) : REFUSED;
    }

    private void decline(Id id, Term term) {
        declined.computeIfAbsent(term, absent -> new ArrayList<>()).add(id);
    }

    private void reject(String reason) {
        job.count(RunCounter.REJECTED, 1);
        job.note("We refused an event: " + reason);
    }
}
