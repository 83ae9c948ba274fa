package dev.negentropy.relay.store;

import static java.util.Objects.requireNonNull;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Write;
import dev.negentropy.access.enforcement.Policies;
import dev.negentropy.access.limits.RelayLimits;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.nostr.Kinds;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Mono;

/** Validates, authorizes and stores events. Every transport and every peer publishes through it. */
@Service
public class EventWrites {

    private final Policies policies;
    private final RelayLimits limits;
    private final GroupCommit commits;
    private final List<IntakeRule> rules;
    private final Deletions deletions;

    private final Map<WriteOutcome, Counter> outcomes = new EnumMap<>(WriteOutcome.class);

    EventWrites(
            Policies policies,
            RelaySettings settings,
            GroupCommit commits,
            List<IntakeRule> rules,
            Deletions deletions,
            MeterRegistry meters) {

        this.policies = policies;
        this.limits = settings.limits();
        this.commits = commits;
        this.rules = rules;
        this.deletions = deletions;

        for (WriteOutcome outcome : WriteOutcome.values()) {
            outcomes.put(
                    outcome,
                    meters.counter(
                            "negentropy.events", "outcome", outcome.name().toLowerCase(Locale.ROOT)));
        }
    }

    /** Emits the outcome after the commit, or a refusal. The signature is verified on the subscribing thread. */
    public Mono<WriteOutcome> publish(RequestContext context, Event event) {
        return Mono.defer(() -> {
                    byte[] json = event.toJson();
                    limits.eventLimit().check(json.length, "The event's size in bytes");
                    limits.tagLimit().check(event.tags().size(), "The number of tags");
                    event.verify();
                    if (event.kind() == Kinds.VANISH && event.value("relay").isEmpty()) {
                        throw new InvalidInput("A request to vanish must have a relay tag");
                    }
                    policies.checkWrite(context, new Write.OfEvent(event));
                    Mono<WriteOutcome> stored = storeIfWanted(new PreparedEvent(context, event, json));
                    return Kinds.isRequestToDelete(event.kind())
                            ? stored.onErrorResume(
                                    Refusal.class,
                                    refusal ->
                                            storeIfEffective(new PreparedEvent(context, event, json, false), refusal))
                            : stored;
                })
                .onErrorMap(InvalidInput.class, invalid -> new Refusal(Refusal.Code.INVALID_EVENT, invalid.reason()))
                .doOnNext(this::count)
                .doOnError(error -> count(WriteOutcome.REFUSED));
    }

    /** Completes once all events that the subscribing tenant has published so far have entered the commit queue. */
    public Mono<Void> awaitCapacity() {
        return Mono.defer(commits::awaitCapacity);
    }

    private Mono<WriteOutcome> storeIfWanted(PreparedEvent prepared) {
        try {
            rules.forEach(rule -> rule.check(prepared.sender, prepared.event));
        } catch (Refusal refusal) {
            return Mono.error(refusal);
        }
        return commits.store(prepared).map(outcome -> {
            if (outcome == WriteOutcome.REFUSED) {
                throw requireNonNull(prepared.refusal);
            }
            return outcome;
        });
    }

    /** Authors may always delete. A request that deletes nothing stays refused, or anyone could store any number. */
    private Mono<WriteOutcome> storeIfEffective(PreparedEvent request, Refusal refusal) {
        return refusal.isOurFault()
                ? Mono.error(refusal)
                : deletions
                        .hasEffect(request.event)
                        .flatMap(effective -> effective ? commits.store(request) : Mono.error(refusal));
    }

    private void count(WriteOutcome outcome) {
        requireNonNull(outcomes.get(outcome)).increment();
    }
}
