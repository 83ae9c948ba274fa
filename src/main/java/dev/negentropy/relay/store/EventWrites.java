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
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.EnumMap;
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

    private final Map<WriteOutcome, Counter> outcomes = new EnumMap<>(WriteOutcome.class);
    private final Counter refused;

    EventWrites(Policies policies, RelaySettings settings, GroupCommit commits, MeterRegistry meters) {
        this.policies = policies;
        this.limits = settings.limits();
        this.commits = commits;

        for (WriteOutcome outcome : WriteOutcome.values()) {
            outcomes.put(
                    outcome,
                    meters.counter(
                            "negentropy.events", "outcome", outcome.name().toLowerCase(Locale.ROOT)));
        }
        this.refused = meters.counter("negentropy.events", "outcome", "refused");
    }

    /** Emits the outcome after the commit, or a refusal. The signature is verified on the subscribing thread. */
    public Mono<WriteOutcome> publish(RequestContext context, Event event) {
        return Mono.defer(() -> {
                    byte[] json = event.toJson();
                    limits.eventLimit().check(json.length, "The event's size in bytes");
                    limits.tagLimit().check(event.tags().size(), "The number of tags");
                    event.verify();
                    policies.checkWrite(context, new Write.OfEvent(event));
                    return commits.store(new PreparedEvent(context, event, json));
                })
                .onErrorMap(InvalidInput.class, invalid -> new Refusal(Refusal.Code.INVALID_EVENT, invalid.reason()))
                .doOnNext(outcome -> requireNonNull(outcomes.get(outcome)).increment())
                .doOnError(error -> refused.increment());
    }

    /** Completes once all events that the subscribing tenant has published so far have entered the commit queue. */
    public Mono<Void> awaitCapacity() {
        return Mono.defer(commits::awaitCapacity);
    }
}
