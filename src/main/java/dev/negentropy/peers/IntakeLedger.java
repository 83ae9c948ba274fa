package dev.negentropy.peers;

import dev.negentropy.access.Refusal;
import dev.negentropy.nostr.Event;
import dev.negentropy.protocol.Id;
import dev.negentropy.relay.Outcome;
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
    /** The event is deleted, superseded or expired. */
    private static final Term GONE = new Term(Duration.ofDays(365), Optional.empty());

    private static final Duration REFUSED = Duration.ofDays(30);

    private final Job job;
    private final Local local;
    private final Map<Term, List<Id>> declined = new HashMap<>();
    private @Nullable PeerFailure unstored;

    /** How long an event is left alone, and the rules whose change cuts that short. */
    private record Term(Duration time, Optional<Long> rulesSeq) {}

    IntakeLedger(Job job, Local local) {
        this.job = job;
        this.local = local;
    }

    void count(Verdict verdict) {
        if (verdict instanceof Verdict.Admitted admitted) {
            countAdmitted(admitted.id(), admitted.outcome());
        } else if (verdict instanceof Verdict.Refused refused) {
            countRefused(refused.event(), refused.refusal(), refused.rulesSeq());
        }
    }

    /** Counts an event that did not get as far as the write path. */
    void rejectUnfit(Optional<Id> id, String reason) {
        reject(reason);
        id.ifPresent(unfit ->
                decline(unfit, new Term(REFUSED, Optional.of(local.rules().seq()))));
    }

    /** Saves what has been declined, and fails if any event was not stored for a reason that will pass. */
    void settle() {
        declined.forEach((term, ids) ->
                job.localRun(local.declined().remember(job.peer().id(), ids, term.time(), term.rulesSeq())));
        declined.clear();
        if (unstored != null) {
            throw unstored;
        }
    }

    private void countAdmitted(Id id, Outcome outcome) {
        switch (outcome) {
            case ACCEPTED -> job.count(Count.ACCEPTED, 1);
            case DUPLICATE, SUPERSEDED -> job.count(Count.DUPLICATE, 1);
            case DELETED, WRAP_DELETED -> reject("It was deleted");
        }
        if (outcome != Outcome.ACCEPTED && outcome != Outcome.DUPLICATE) {
            decline(id, GONE);
        }
    }

    private void countRefused(Event event, Refusal refusal, long rulesSeq) {
        if (refusal.isOurFault() || refusal.code() == Refusal.Code.RATE_LIMITED) {
            unstored = PeerFailure.passing("On our side: " + refusal.reason());
            return;
        }
        reject(refusal.reason());
        Instant now = local.clock().instant();
        decline(event.id(), event.hasExpired(now) ? GONE : new Term(timeToRetry(event, now), Optional.of(rulesSeq)));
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
        job.count(Count.REJECTED, 1);
        job.note("We refused an event: " + reason);
    }
}
