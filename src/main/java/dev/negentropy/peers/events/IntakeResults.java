package dev.negentropy.peers.events;

import dev.negentropy.access.Refusal;
import dev.negentropy.peers.events.DeclinedEvents.Cause;
import dev.negentropy.peers.events.DeclinedEvents.RetryRule;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.runs.RunCounter;
import dev.negentropy.protocol.Id;
import dev.negentropy.relay.store.WriteOutcome;
import dev.negentropy.relay.store.WriteResult;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Counts the outcomes of a peer's events, and records those that we will not keep, so that later runs skip them. */
final class IntakeResults {
    private final RunContext run;
    private final EventPublisher publisher;
    private final DeclinedEvents declined;
    private final Map<RetryRule, List<Id>> unsaved = new HashMap<>();
    private @Nullable PeerFailure transientFailure;

    IntakeResults(RunContext run, EventPublisher publisher, DeclinedEvents declined) {
        this.run = run;
        this.publisher = publisher;
        this.declined = declined;
    }

    void count(EventPublisher.Published batch) {
        for (WriteResult result : batch.results()) {
            if (result instanceof WriteResult.Admitted admitted) {
                countAdmitted(admitted.event().id(), admitted.outcome());
            } else if (result instanceof WriteResult.Refused refused) {
                countRefused(refused, batch.rulesSeq());
            }
        }
    }

    /** Counts an event that was rejected before the write path. */
    void rejectInvalid(Optional<Id> id, String reason) {
        reject(reason);
        id.ifPresent(invalid -> decline(invalid, publisher.retryRuleForInvalid()));
    }

    /** Removes the ids of events that were declined before, and counts them. */
    void removeDeclined(Set<Id> ids) {
        declined.among(run.peer().id(), ids).forEach((id, cause) -> {
            ids.remove(id);
            if (cause == Cause.NO_GRANT) {
                rejectForLackOfGrant();
            } else if (cause == Cause.REFUSED) {
                run.report().count(RunCounter.REJECTED, 1);
                run.report()
                        .note("The peer has events that we refused before. They are tried again when a rule changes");
            }
        });
    }

    /** Saves what has been declined, and throws if any event was not stored for a transient reason. */
    void flush() {
        unsaved.forEach((rule, ids) -> declined.remember(run.peer().id(), ids, rule));
        unsaved.clear();
        if (transientFailure != null) {
            throw transientFailure;
        }
    }

    private void countAdmitted(Id id, WriteOutcome outcome) {
        switch (outcome) {
            case ACCEPTED -> run.report().count(RunCounter.ACCEPTED, 1);
            case DUPLICATE, SUPERSEDED -> run.report().count(RunCounter.DUPLICATE, 1);
            case DELETED, WRAP_DELETED -> reject("It was deleted");
            case REFUSED -> reject(outcome.message());
        }
        if (outcome != WriteOutcome.ACCEPTED && outcome != WriteOutcome.DUPLICATE) {
            decline(id, RetryRule.GONE);
        }
    }

    private void countRefused(WriteResult.Refused refused, long rulesSeq) {
        Refusal refusal = refused.refusal();
        if (refusal.isOurFault() || refusal.code() == Refusal.Code.RATE_LIMITED) {
            transientFailure = PeerFailure.transientFailure("On our side: " + refusal.reason());
            return;
        }
        RetryRule rule = publisher.retryRuleFor(run, refused, rulesSeq);
        if (rule.cause() == Cause.NO_GRANT) {
            rejectForLackOfGrant();
        } else {
            reject(refusal.reason());
        }
        decline(refused.event().id(), rule);
    }

    private void rejectForLackOfGrant() {
        run.report().count(RunCounter.REJECTED, 1);
        run.report()
                .incomplete(
                        "The peer has protected or NIP-70 events that it may not publish here. Narrow the filters, or "
                                + EventSync.localGrantAdvice(run.peer()));
    }

    private void decline(Id id, RetryRule rule) {
        unsaved.computeIfAbsent(rule, absent -> new ArrayList<>()).add(id);
    }

    private void reject(String reason) {
        run.report().count(RunCounter.REJECTED, 1);
        run.report().note("We refused an event: " + reason);
    }
}
