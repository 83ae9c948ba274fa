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
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Flux;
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
        return publishAll(context, List.of(event))
                .flatMap(results -> results.get(0) instanceof WriteResult.Refused refused
                        ? Mono.error(refused.refusal())
                        : Mono.just(((WriteResult.Admitted) results.get(0)).outcome()));
    }

    /**
     * Emits each event's result, in their order, after the last commit. Each is judged on its own, so one that is refused
     * does not affect the others. Signatures are verified on the subscribing thread.
     */
    public Mono<List<WriteResult>> publishAll(RequestContext context, List<Event> events) {
        return Mono.defer(() -> {
            List<Supplier<WriteResult>> results = new ArrayList<>(events.size());
            List<PreparedEvent> allowed = new ArrayList<>(events.size());
            for (Event event : events) {
                try {
                    PreparedEvent prepared = check(context, event);
                    applyIntakeRules(prepared);
                    allowed.add(prepared);
                    results.add(prepared::result);
                } catch (RuntimeException e) {
                    WriteResult refused = new WriteResult.Refused(event, refusalOf(e));
                    results.add(() -> refused);
                }
            }
            return commits.store(
                            allowed.stream().filter(each -> !each.isRefused()).toList())
                    .thenMany(Flux.fromStream(() -> allowed.stream().filter(PreparedEvent::isRequestOverLimit)))
                    .concatMap(this::storeIfEffective)
                    .then(Mono.fromSupplier(() ->
                            results.stream().map(result -> count(result.get())).toList()));
        });
    }

    /** Completes once all events that the subscribing tenant has published so far have entered the commit queue. */
    public Mono<Void> awaitCapacity() {
        return Mono.defer(commits::awaitCapacity);
    }

    private PreparedEvent check(RequestContext context, Event event) {
        byte[] json = event.toJson();
        limits.eventLimit().check(json.length, "The event's size in bytes");
        limits.tagLimit().check(event.tags().size(), "The number of tags");
        event.verify();
        if (event.kind() == Kinds.VANISH && event.value("relay").isEmpty()) {
            throw new InvalidInput("A request to vanish must have a relay tag");
        }
        policies.checkWrite(context, new Write.OfEvent(event));
        return new PreparedEvent(context, event, json);
    }

    private void applyIntakeRules(PreparedEvent prepared) {
        try {
            for (IntakeRule rule : rules) {
                rule.check(prepared.sender, prepared.event);
            }
        } catch (Refusal refusal) {
            prepared.refuse(refusal);
        }
    }

    /** Authors may always delete. A request that deletes nothing stays refused, or anyone could store any number. */
    private Mono<Void> storeIfEffective(PreparedEvent request) {
        request.limited = false;
        return deletions
                .hasEffect(request.event)
                .flatMap(effective -> effective ? commits.store(List.of(request)) : Mono.empty())
                .doOnError(error -> request.refuse(Refusal.of(error)))
                .onErrorComplete();
    }

    private static Refusal refusalOf(RuntimeException error) {
        return error instanceof InvalidInput invalid
                ? new Refusal(Refusal.Code.INVALID_EVENT, invalid.reason())
                : Refusal.of(error);
    }

    private WriteResult count(WriteResult result) {
        WriteOutcome outcome =
                result instanceof WriteResult.Admitted admitted ? admitted.outcome() : WriteOutcome.REFUSED;
        requireNonNull(outcomes.get(outcome)).increment();
        return result;
    }
}
