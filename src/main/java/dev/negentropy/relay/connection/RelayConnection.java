package dev.negentropy.relay.connection;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.enforcement.Authorization;
import dev.negentropy.database.AsyncSemaphore;
import dev.negentropy.nostr.Awaited;
import dev.negentropy.nostr.ClientMessage;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.nostr.RelayMessages;
import dev.negentropy.relay.store.EventWrites;
import dev.negentropy.relay.store.WriteOutcome;
import dev.negentropy.relay.store.WriteResult;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Supplier;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** One client's connection. It dispatches each message to its handler, and bounds the input that is in progress. */
final class RelayConnection {

    /** The most input that may be unanswered. Above it, reading stops, which applies backpressure to the client. */
    private static final int WINDOW_BYTES = 4 << 20;

    /** What a small message costs in memory besides its text. */
    private static final int OVERHEAD_BYTES = 2048;

    private final RelayClient client;
    private final ClientMessageReader reader;
    private final EventWrites writes;
    private final ClientAuthentication authentication;
    private final Subscriptions subscriptions;
    private final Reconciliations reconciliations;
    private final AsyncSemaphore window = new AsyncSemaphore(WINDOW_BYTES);

    RelayConnection(
            RelayClient client,
            ClientMessageReader reader,
            EventWrites writes,
            ClientAuthentication authentication,
            Subscriptions subscriptions,
            Reconciliations reconciliations) {
        this.client = client;
        this.reader = reader;
        this.writes = writes;
        this.authentication = authentication;
        this.subscriptions = subscriptions;
        this.reconciliations = reconciliations;
    }

    Mono<Void> serve(Flux<List<byte[]>> batches) {
        Authorization authorization = authentication.authorize(client, subscriptions::endRevoked);
        return batches.concatMap(batch -> client.outbox().awaitCapacity().then(Mono.defer(() -> handle(batch))))
                .doOnTerminate(this::closeAll)
                .doOnCancel(this::closeAll)
                // Acquiring the whole window waits until every message has been answered.
                .then(window.run(WINDOW_BYTES, Mono.<Void>empty()))
                .or(authorization.withdrawal());
    }

    private void closeAll() {
        subscriptions.closeAll();
        reconciliations.closeAll();
    }

    /** Completes when the next batch may be read, which for most is before this one has been answered. */
    private Mono<Void> handle(List<byte[]> batch) {
        List<Event> events = new ArrayList<>(batch.size());
        long eventsCost = 0;
        Mono<Void> others = Mono.empty();
        for (byte[] text : batch) {
            ClientMessage message = reader.parse(text);
            long cost = (long) text.length + OVERHEAD_BYTES;
            try {
                reader.checkRate(client.context(), message);
                if (message instanceof ClientMessage.Publish publish) {
                    events.add(publish.event());
                    eventsCost += cost;
                } else {
                    others = others.then(dispatch(message, cost));
                }
            } catch (Refusal | InvalidInput refused) {
                client.refuse(refused, message.awaited().map(this::endAndReply).orElse(RelayMessages::notice));
            }
        }
        // Wait for the shared commit queue, so that each client has at most one batch waiting to enter it.
        return events.isEmpty()
                ? others
                : others.then(start(eventsCost, () -> publish(events))).then(writes.awaitCapacity());
    }

    private Mono<Void> dispatch(ClientMessage message, long cost) {
        if (message instanceof ClientMessage.Subscribe request) {
            return start(cost, () -> subscriptions.subscribe(request.id(), request.filters()));
        } else if (message instanceof ClientMessage.Count count) {
            return start(cost, () -> subscriptions.count(count.id(), count.filters()));
        } else if (message instanceof ClientMessage.Auth auth) {
            return authenticate(auth.event());
        } else if (message instanceof ClientMessage.SyncOpen sync) {
            return reconciliations.open(sync.id(), sync.filters(), sync.hex());
        } else if (message instanceof ClientMessage.SyncNext sync) {
            return reconciliations.next(sync.id(), sync.hex());
        } else if (message instanceof ClientMessage.SyncClose sync) {
            reconciliations.close(sync.id());
        } else if (message instanceof ClientMessage.AskHidden ask) {
            reconciliations.describeHidden(ask.id(), ask.filters());
        } else if (message instanceof ClientMessage.Unsubscribe close) {
            subscriptions.unsubscribe(close.id());
        } else if (message instanceof ClientMessage.Malformed malformed) {
            throw new InvalidInput(malformed.reason());
        }
        return Mono.empty();
    }

    /** Starts work, which must not fail, once the window has capacity. Completes as soon as it has started. */
    private Mono<Void> start(long cost, Supplier<Mono<Void>> work) {
        return Mono.create(started -> {
            AtomicBoolean abandoned = new AtomicBoolean();
            started.onCancel(() -> abandoned.set(true));
            window.run(
                            cost,
                            Mono.defer(() -> abandoned.get()
                                    ? Mono.empty()
                                    : Mono.when(work.get(), Mono.fromRunnable(started::success))))
                    .contextWrite(started.contextView())
                    .subscribe(null, started::error);
        });
    }

    private Mono<Void> publish(List<Event> events) {
        return writes.publishAll(client.context(), events)
                .doOnNext(results -> results.forEach(this::answer))
                .then();
    }

    private Mono<Void> authenticate(Event event) {
        return authentication
                .authenticate(client, event)
                .<WriteResult>thenReturn(new WriteResult.Admitted(event, WriteOutcome.ACCEPTED))
                .onErrorResume(error -> Mono.just(new WriteResult.Refused(event, Refusal.of(error))))
                .doOnNext(this::answer)
                .then();
    }

    private void answer(WriteResult result) {
        String id = result.event().id().toHex();
        if (result instanceof WriteResult.Admitted admitted) {
            WriteOutcome outcome = admitted.outcome();
            client.outbox().post(RelayMessages.ok(id, outcome.accepted(), outcome.message()));
        } else if (result instanceof WriteResult.Refused refused) {
            client.refuse(refused.refusal(), reason -> RelayMessages.ok(id, false, reason));
        }
    }

    /** Returns the reply that refuses a message, and closes the subscription or session that this reply ends. */
    private Function<String, byte[]> endAndReply(Awaited awaited) {
        String id = awaited.id();
        return switch (awaited.reply()) {
            case OK -> reason -> RelayMessages.ok(id, false, reason);
            case COUNT, HIDDEN -> reason -> RelayMessages.closed(id, reason);
            case EVENTS -> {
                subscriptions.unsubscribe(id);
                yield reason -> RelayMessages.closed(id, reason);
            }
            case SYNC -> {
                reconciliations.close(id);
                yield reason -> RelayMessages.syncError(id, reason);
            }
        };
    }
}
