package dev.negentropy.peers.events;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.EventJson;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.Hex;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.runs.RunCounter;
import dev.negentropy.protocol.Id;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import tools.jackson.databind.JsonNode;

/**
 * Passes the events that a peer sends to the ordinary write path. A few batches are verified and stored on other threads
 * while the next is received, and past that the caller waits.
 */
final class EventIntake {
    private static final int FULL_EVENTS = 1000;
    private static final int FULL_CHARS = 4 << 20;

    /** Enough that a full transaction's worth is verified and waiting whenever the one before it commits. */
    private static final int MOST_BATCHES = 4;

    private final RunContext job;
    private final Local local;
    private final IntakeLedger ledger;
    private final Deque<CompletableFuture<List<CompletableFuture<IntakeOutcome>>>> storing = new ArrayDeque<>();
    private List<Event> batch = new ArrayList<>();
    private int offered;
    private long chars;

    EventIntake(RunContext job, Local local) {
        this.job = job;
        this.local = local;
        this.ledger = new IntakeLedger(job, local);
    }

    /** Returns the id that an event claims, which may be false. */
    static Optional<Id> idOf(JsonNode event) {
        return event.path("id").stringValueOpt().filter(Hex::isId).map(Id::fromHex);
    }

    /** Takes an event if it is valid in form and matches one of the peer's filters. It is stored by {@link #flush} at the latest. */
    void offer(JsonNode json) {
        job.count(RunCounter.RECEIVED, 1);
        try {
            add(EventJson.read(json));
        } catch (InvalidInput e) {
            ledger.rejectUnfit(idOf(json), e.reason());
        }
        if (++offered >= FULL_EVENTS || chars >= FULL_CHARS) {
            startStoring();
            awaitAllBut(MOST_BATCHES);
        }
    }

    void skip(DeclinedEvents.Cause cause) {
        ledger.countSkipped(cause);
    }

    void rejectUnasked() {
        job.count(RunCounter.RECEIVED, 1);
        ledger.rejectUnfit(Optional.empty(), "It was not asked for");
    }

    /** Returns once all that was offered is stored or refused. It must follow a failure too, or the counts fall short. */
    void flush() {
        startStoring();
        awaitAllBut(0);
    }

    private void add(Event event) {
        // An ephemeral event is never known to have been seen, so in a ring of peers it would circle for ever.
        if (!Filter.anyMatches(job.peer().filters(), event) || Kinds.isEphemeral(event.kind())) {
            throw new InvalidInput("It does not match the filter, or is ephemeral");
        }
        batch.add(event);
        chars += event.content().length()
                + event.tags().stream()
                        .flatMap(List::stream)
                        .mapToLong(value -> value.length() + 64L)
                        .sum();
    }

    /** It takes no share of the peers' database calls, since the events of all senders are committed on one connection. */
    private void startStoring() {
        if (!batch.isEmpty()) {
            List<Event> events = batch;
            storing.add(Mono.fromSupplier(() -> publish(events))
                    .subscribeOn(Schedulers.boundedElastic())
                    .toFuture());
        }
        batch = new ArrayList<>();
        offered = 0;
        chars = 0;
    }

    /** Verifies and queues each in turn. Reactor's flatMap would scan the whole batch each time that one is committed. */
    private List<CompletableFuture<IntakeOutcome>> publish(List<Event> events) {
        RequestContext context = job.peer().context();
        long rulesSeq = local.rules().seq();
        return events.stream()
                .map(event -> publish(context, event, rulesSeq).toFuture())
                .toList();
    }

    private Mono<IntakeOutcome> publish(RequestContext context, Event event, long rulesSeq) {
        return local.eventWrites()
                .publish(context, event)
                .<IntakeOutcome>map(outcome -> new IntakeOutcome.Admitted(event.id(), outcome))
                .onErrorResume(error -> Mono.just(new IntakeOutcome.Refused(event, Refusal.of(error), rulesSeq)));
    }

    private void awaitAllBut(int batches) {
        while (storing.size() > batches) {
            storing.remove().join().forEach(verdict -> ledger.count(verdict.join()));
        }
        ledger.settle();
    }
}
