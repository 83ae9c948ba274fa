package dev.negentropy.relay.connection;

import static java.util.Objects.requireNonNull;

import dev.negentropy.access.RequestContext;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.RelayMessages;
import dev.negentropy.protocol.Id;
import dev.negentropy.relay.live.EventSubscriber;
import dev.negentropy.relay.store.LoggedEvent;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/**
 * One REQ: stored events, then EOSE, then live events, with no gap or duplicate.
 *
 * <p>It subscribes before it queries, so no event is missed between the two. Live events are buffered until the stored
 * ones are sent, and those that the query also found are dropped.
 */
final class Subscription implements EventSubscriber {

    private final String id;
    private final List<Filter> requested;
    private final List<Filter> filters;
    private final RelayClient client;
    private final BiConsumer<Subscription, Throwable> onFailure;
    private final UnaryOperator<byte[]> framing;
    private final Sinks.Empty<Void> closing = Sinks.empty();

    /** Events that the query found and that may also arrive live. Keyed by id, since a restore can reuse a seq. */
    private final Set<Id> sentEarly = new HashSet<>();

    private final List<LoggedEvent> backlog = new ArrayList<>();
    private State state = State.STORED;
    private int storedCount;

    private enum State {
        STORED,
        LIVE,
        CLOSED
    }

    /** The policies judge the filters as {@code requested}, and events are matched with {@code filters}. */
    Subscription(
            String id,
            List<Filter> requested,
            List<Filter> filters,
            RelayClient client,
            BiConsumer<Subscription, Throwable> onFailure) {

        this.onFailure = onFailure;
        this.id = id;
        this.requested = requested;
        this.filters = filters;
        this.client = client;
        this.framing = RelayMessages.events(id);
    }

    String id() {
        return id;
    }

    List<Filter> requested() {
        return requested;
    }

    @Override
    public List<Filter> filters() {
        return filters;
    }

    @Override
    public RequestContext context() {
        return client.context().withSubscriptionId(id);
    }

    int weight() {
        return filters.stream().mapToInt(Filter::weight).sum();
    }

    long bytes() {
        return Filter.bytes(filters);
    }

    /** Tells whether it only asks for events by id. */
    boolean isFetch() {
        return filters.stream().allMatch(filter -> filter.ids() != null);
    }

    /** Tells whether it has been sent every event that it could ever match. */
    synchronized boolean isExhausted() {
        return isFetch()
                && storedCount
                        == filters.stream()
                                .flatMap(filter -> requireNonNull(filter.ids()).stream())
                                .distinct()
                                .count();
    }

    /** Completes when it is closed. */
    Mono<Void> closing() {
        return closing.asMono();
    }

    /** Sends stored events, given the version after which it has been listening. */
    synchronized void sendStored(List<LoggedEvent> events, long listeningAfter) {
        if (state == State.STORED) {
            for (LoggedEvent event : events) {
                if (event.seq() > listeningAfter) {
                    sentEarly.add(event.event().id());
                }
                send(event);
            }
            storedCount += events.size();
        }
    }

    synchronized void goLive(byte[] endOfStored) {
        if (state == State.STORED) {
            client.outbox().post(endOfStored);
            state = State.LIVE;
            deliver(takeBacklog());
        }
    }

    @Override
    public synchronized void deliver(List<LoggedEvent> events) {
        if (state == State.STORED) {
            backlog.addAll(events);
            client.outbox().addPending(bytesOf(events));
        } else if (state == State.LIVE) {
            events.stream()
                    .filter(event -> !sentEarly.remove(event.event().id()))
                    .forEach(this::send);
        }
    }

    @Override
    public void fail(RuntimeException error) {
        onFailure.accept(this, error);
    }

    /** Nothing more is sent for it once this returns. */
    void close() {
        synchronized (this) {
            state = State.CLOSED;
            takeBacklog();
        }
        closing.emitEmpty(Sinks.EmitFailureHandler.FAIL_FAST);
    }

    private List<LoggedEvent> takeBacklog() {
        List<LoggedEvent> events = List.copyOf(backlog);
        backlog.clear();
        client.outbox().addPending(-bytesOf(events));
        return events;
    }

    private void send(LoggedEvent event) {
        client.outbox().post(framing.apply(event.json()));
    }

    private static long bytesOf(List<LoggedEvent> events) {
        return events.stream().mapToLong(event -> event.json().length).sum();
    }
}
