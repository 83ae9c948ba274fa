package dev.negentropy.peers.events;

import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.EventJson;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.Hex;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.peers.runs.DatabaseBulkhead;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.runs.RunCounter;
import dev.negentropy.protocol.Id;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import reactor.core.scheduler.Schedulers;
import tools.jackson.databind.JsonNode;

/**
 * Passes the events that a peer sends to the ordinary write path. A few batches are verified and stored on other threads
 * while the next is received, and beyond that the caller blocks.
 */
final class EventIntake {
    private static final int BATCH_EVENTS = 1000;
    private static final int BATCH_CHARS = 4 << 20;

    /** Enough that a full transaction's worth is verified and waiting whenever the one before it commits. */
    private static final int MAX_PENDING_BATCHES = 4;

    private final RunContext run;
    private final EventPublisher publisher;
    private final IntakeResults results;
    private final Deque<CompletableFuture<EventPublisher.Published>> storing = new ArrayDeque<>();
    private List<Event> batch = new ArrayList<>();
    private int offered;
    private long chars;

    EventIntake(RunContext run, EventPublisher publisher, DeclinedEvents declined) {
        this.run = run;
        this.publisher = publisher;
        this.results = new IntakeResults(run, publisher, declined);
    }

    /** Returns the id that an event claims, which may be false. */
    static Optional<Id> idOf(JsonNode event) {
        return event.path("id").stringValueOpt().filter(Hex::isId).map(Id::fromHex);
    }

    /** Takes an event if it is valid in form and matches one of the peer's filters. It is stored by {@link #flush} at the latest. */
    void offer(JsonNode json) {
        run.report().count(RunCounter.RECEIVED, 1);
        try {
            add(EventJson.read(json));
        } catch (InvalidInput e) {
            results.rejectInvalid(idOf(json), e.reason());
        }
        if (++offered >= BATCH_EVENTS || chars >= BATCH_CHARS) {
            startStoring();
            awaitAllBut(MAX_PENDING_BATCHES);
        }
    }

    /** Removes the ids of events that were declined before, and counts them. */
    void removeDeclined(Set<Id> ids) {
        results.removeDeclined(ids);
    }

    void rejectUnrequested() {
        run.report().count(RunCounter.RECEIVED, 1);
        results.rejectInvalid(Optional.empty(), "It was not asked for");
    }

    /** Returns once all that was offered is stored or refused. Call it after a failure too, or the counts will be too low. */
    void flush() {
        startStoring();
        awaitAllBut(0);
    }

    private void add(Event event) {
        // An ephemeral event is never known to have been seen, so in a ring of peers it would circle for ever.
        if (!Filter.anyMatches(run.peer().filters(), event) || Kinds.isEphemeral(event.kind())) {
            throw new InvalidInput("It does not match the filter, or is ephemeral");
        }
        batch.add(event);
        chars += event.content().length();
        for (List<String> tag : event.tags()) {
            for (String value : tag) {
                chars += value.length() + 64L;
            }
        }
    }

    /** It bypasses the {@link DatabaseBulkhead}, since the events of all senders are committed on one connection. */
    private void startStoring() {
        if (!batch.isEmpty()) {
            storing.add(publisher
                    .publish(run.peer(), batch)
                    .subscribeOn(Schedulers.boundedElastic())
                    .toFuture());
        }
        batch = new ArrayList<>();
        offered = 0;
        chars = 0;
    }

    private void awaitAllBut(int batches) {
        while (storing.size() > batches) {
            results.count(storing.remove().join());
        }
        results.flush();
    }
}
