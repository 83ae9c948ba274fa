package dev.negentropy.peers.events;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.acl.Acl;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.access.rules.RuleStore;
import dev.negentropy.nostr.Event;
import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.events.DeclinedEvents.Cause;
import dev.negentropy.peers.events.DeclinedEvents.RetryRule;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.relay.store.EventWrites;
import dev.negentropy.relay.store.WriteResult;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Publishes a peer's events through the ordinary write path, and decides when a refused one is worth fetching again. */
@Component
class EventPublisher {

    private static final Duration RETRY_REFUSED_AFTER = Duration.ofDays(30);

    private final EventWrites writes;
    private final RuleStore rules;
    private final Acl acl;
    private final RelaySettings relay;
    private final Clock clock;

    EventPublisher(EventWrites writes, RuleStore rules, Acl acl, RelaySettings relay, Clock clock) {
        this.writes = writes;
        this.rules = rules;
        this.acl = acl;
        this.relay = relay;
        this.clock = clock;
    }

    /** The results of a batch, which was judged under rules no older than {@code rulesSeq}. */
    record Published(List<WriteResult> results, long rulesSeq) {}

    /** Verifies the events on the subscribing thread. */
    Mono<Published> publish(Peer peer, List<Event> events) {
        return Mono.fromSupplier(rules::seq)
                .flatMap(rulesSeq ->
                        writes.publishAll(peer.context(), events).map(results -> new Published(results, rulesSeq)));
    }

    /** Returns the rule for an event that is malformed, or that the peer's filters do not match. */
    RetryRule retryRuleForInvalid() {
        return new RetryRule(Cause.REFUSED, RETRY_REFUSED_AFTER, rules.seq());
    }

    /** Returns the rule for an event that a policy refused. */
    RetryRule retryRuleFor(RunContext run, WriteResult.Refused refused, long rulesSeq) {
        Instant now = clock.instant();
        if (refused.event().hasExpired(now)) {
            return RetryRule.GONE;
        }
        if (lacksGrant(run.peer(), refused)) {
            return new RetryRule(Cause.NO_GRANT, RETRY_REFUSED_AFTER, rulesSeq);
        }
        // An event that is dated too far ahead will be accepted once its date is near enough.
        long secondsEarly = refused.event().createdAt()
                - now.getEpochSecond()
                - relay.limits().future().toSeconds();
        Duration delay = secondsEarly > -run.timeout().toSeconds()
                ? Duration.ofSeconds(Math.min(secondsEarly, RETRY_REFUSED_AFTER.toSeconds()))
                : RETRY_REFUSED_AFTER;
        return new RetryRule(Cause.REFUSED, delay, rulesSeq);
    }

    private boolean lacksGrant(Peer peer, WriteResult.Refused refused) {
        Refusal.Code code = refused.refusal().code();
        return (code == Refusal.Code.FORBIDDEN || code == Refusal.Code.UNAUTHENTICATED)
                && acl.lacksGrantToPublish(peer.context(), refused.event());
    }
}
