package dev.negentropy.peers;

import static java.util.Objects.requireNonNull;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.EventJson;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.Hex;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.protocol.Id;
import dev.negentropy.relay.Outcome;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import tools.jackson.databind.JsonNode;

/** Gathers the events that a peer sends, and passes those that we asked for to the ordinary write path. */
final class EventIntake {

    private static final int FULL_EVENTS = 1000;
    private static final int FULL_CHARS = 4 << 20;

    /** How long it is remembered that an event is deleted or superseded, and that a policy refuses it. */
    private static final Duration GONE = Duration.ofDays(365);

    private static final Duration REFUSED = Duration.ofDays(30);

    private final Job job;
    private final Local local;
    private final List<Event> batch = new ArrayList<>();
    private final List<Id> gone = new ArrayList<>();
    private final List<Id> refused = new ArrayList<>();
    private long chars;

    private record Verdict(
            Event event,
            @Nullable Outcome outcome,
            @Nullable Refusal refusal) {}

    EventIntake(Job job, Local local) {
        this.job = job;
        this.local = local;
    }

    /** Returns the id that an event claims, which may be false. */
    static Optional<Id> idOf(JsonNode event) {
        return event.path("id").stringValueOpt().filter(Hex::isId).map(Id::fromHex);
    }

    /** Takes an event if it is valid in form and matches a filter. It is stored by {@link #flush} at the latest. */
    void offer(JsonNode json, List<Filter> filters) {
        job.count(Count.RECEIVED, 1);
        try {
            Event event = EventJson.read(json);
            // An ephemeral event is never known to have been seen, so in a ring of peers it would circle for ever.
            if (!Filter.anyMatches(filters, event) || Kinds.isEphemeral(event.kind())) {
                throw new InvalidInput("It does not match the filter, or is ephemeral");
            }
            batch.add(event);
            chars += event.content().length()
                    + event.tags().stream()
                            .flatMap(List::stream)
                            .mapToLong(value -> value.length() + 64L)
                            .sum();
        } catch (InvalidInput e) {
            reject(e.reason());
            idOf(json).ifPresent(refused::add);
        }
        if (batch.size() + refused.size() >= FULL_EVENTS || chars >= FULL_CHARS) {
            flush();
        }
    }

    void rejectUnasked() {
        job.count(Count.RECEIVED, 1);
        reject("It was not asked for");
    }

    void flush() {
        if (batch.isEmpty() && refused.isEmpty()) {
            return;
        }
        long rulesSeq = local.rules().seq();
        RequestContext context = job.peer().context();
        List<Verdict> verdicts = job.local(Flux.fromIterable(batch)
                .flatMap(
                        event -> local.eventWrites()
                                .publish(context, event)
                                .map(outcome -> new Verdict(event, outcome, null))
                                .onErrorResume(error -> Mono.just(new Verdict(event, null, Refusal.of(error)))),
                        FULL_EVENTS)
                .collectList());
        verdicts.forEach(this::count);
        batch.clear();
        chars = 0;
        String peer = job.peer().id();
        job.localRun(local.declined()
                .remember(peer, gone, GONE, Optional.empty())
                .then(local.declined().remember(peer, refused, REFUSED, Optional.of(rulesSeq))));
        gone.clear();
        refused.clear();
        verdicts.stream()
                .map(Verdict::refusal)
                .filter(Objects::nonNull)
                .filter(Refusal::isOurFault)
                .findAny()
                .ifPresent(fault -> {
                    throw fault;
                });
    }

    private void count(Verdict verdict) {
        Event event = verdict.event();
        Outcome outcome = verdict.outcome();
        if (outcome != null) {
            job.count(
                    switch (outcome) {
                        case ACCEPTED -> Count.ACCEPTED;
                        case DUPLICATE, SUPERSEDED -> Count.DUPLICATE;
                        case DELETED, WRAP_DELETED -> Count.REJECTED;
                    },
                    1);
            if (outcome != Outcome.ACCEPTED && outcome != Outcome.DUPLICATE) {
                gone.add(event.id());
            }
            return;
        }
        Refusal refusal = requireNonNull(verdict.refusal());
        if (refusal.isOurFault()) {
            return;
        }
        reject(refusal.reason());
        Instant now = local.clock().instant();
        long early = event.createdAt()
                - now.getEpochSecond()
                - local.relay().limits().future().toSeconds();
        if (event.hasExpired(now)) {
            gone.add(event.id());
        } else if (early > -job.timeout().toSeconds()) {
            // It will be welcome when its time comes.
            job.localRun(local.declined()
                    .remember(
                            job.peer().id(),
                            List.of(event.id()),
                            Duration.ofSeconds(Math.min(early, GONE.toSeconds())),
                            Optional.empty()));
        } else {
            refused.add(event.id());
        }
    }

    private void reject(String reason) {
        job.count(Count.REJECTED, 1);
        job.note("We refused an event: " + reason);
    }
}
