package dev.negentropy.peers.events;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.acl.Acl;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.access.rules.RuleStore;
import dev.negentropy.nostr.Event;
import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.events.DeclinedEvents.Cause;
import dev.negentropy.peers.events.DeclinedEvents.RetryRule;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.relay.store.EventWrites;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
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

    /** Verifies and queues each in turn. Reactor's flatMap would scan the whole batch each time that one is committed. */
    List<CompletableFuture<IntakeOutcome>> publish(Peer peer, List<Event> events) {
        RequestContext context = peer.context();
        long rulesSeq = rules.seq();
        return events.stream()
                .map(event -> publish(context, event, rulesSeq).toFuture())
                .toList();
    }

    /** Returns the rule for an event that is malformed, or that the peer's filters do not match. */
    RetryRule retryRuleForInvalid() {
        return new RetryRule(Cause.REFUSED, RETRY_REFUSED_AFTER, rules.seq());
    }

    /** Returns the rule for an event that a policy refused. */
    RetryRule retryRuleFor(RunContext run, IntakeOutcome.Refused refused) {
        Instant now = clock.instant();
        if (refused.event().hasExpired(now)) {
            return RetryRule.GONE;
        }
        if (lacksGrant(run.peer(), refused)) {
            return new RetryRule(Cause.NO_GRANT, RETRY_REFUSED_AFTER, refused.rulesSeq());
        }
        // An event that is dated too far ahead will be accepted once its date is near enough.
        long secondsEarly = refused.event().createdAt()
                - now.getEpochSecond()
                - relay.limits().future().toSeconds();
        Duration delay = secondsEarly > -run.timeout().toSeconds()
                ? Duration.ofSeconds(Math.min(secondsEarly, RETRY_REFUSED_AFTER.toSeconds()))
                : RETRY_REFUSED_AFTER;
        return new RetryRule(Cause.REFUSED, delay, refused.rulesSeq());
    }

    private Mono<IntakeOutcome> publish(RequestContext context, Event event, long rulesSeq) {
        return writes.publish(context, event)
                .<IntakeOutcome>map(outcome -> new IntakeOutcome.Admitted(event.id(), outcome))
                .onErrorResume(error -> Mono.just(new IntakeOutcome.Refused(event, Refusal.of(error), rulesSeq)));
    }

    private boolean lacksGrant(Peer peer, IntakeOutcome.Refused refused) {
        Refusal.Code code = refused.refusal().code();
        return (code == Refusal.Code.FORBIDDEN || code == Refusal.Code.UNAUTHENTICATED)
                && acl.lacksGrantToPublish(peer.context(), refused.event());
    }
}
