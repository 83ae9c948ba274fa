package dev.negentropy.relay.connection;

import dev.negentropy.access.Credential;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.enforcement.Authorization;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.database.AsyncSemaphore;
import dev.negentropy.nostr.Awaited;
import dev.negentropy.nostr.ClientMessage;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.nostr.RelayMessages;
import dev.negentropy.relay.store.WriteOutcome;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Supplier;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** One client's connection. It reads each message, and hands it to the part that answers it. */
final class RelayConnection {

    /** This much of a client's input may await its answers. Then we stop reading, which slows the client. */
    private static final int WINDOW_BYTES = 4 << 20;

    /** What a small message costs in memory besides its text. */
    private static final int OVERHEAD_BYTES = 2048;

    private final Relay relay;
    private final RelayClient client;
    private final Subscriptions subscriptions;
    private final Reconciliations reconciliations;
    private final AsyncSemaphore window = new AsyncSemaphore(WINDOW_BYTES);

    RelayConnection(Relay relay, RequestContext context, Outbox outbox) {
        this.relay = relay;
        this.client = new RelayClient(context, outbox, relay.settings().supports(RelaySettings.NIP_AUTH));
        this.subscriptions = new Subscriptions(relay, client);
        this.reconciliations = new Reconciliations(relay, client);
    }

    Mono<Void> hold(Flux<byte[]> messages) {
        // Some clients authenticate in time only if challenged now. Others stall on a challenge that they do not
        // answer.
        if (relay.information().invitesAuthentication()) {
            client.sendChallenge();
        }
        // The permit is for the connection. Its check runs after each change of rules, on who the client is by then.
        Authorization permit = relay.permits().issue(client.context(), () -> {
            relay.policies().checkAdmission(client.context());
            subscriptions.endRevoked();
        });
        return messages.concatMap(text -> client.outbox().room().then(Mono.defer(() -> handle(text))))
                .doOnTerminate(this::closeAll)
                .doOnCancel(this::closeAll)
                // Having the whole window means that all that was read has been answered.
                .then(window.pass(WINDOW_BYTES, Mono.<Void>empty()))
                .or(permit.withdrawal());
    }

    private void closeAll() {
        subscriptions.closeAll();
        reconciliations.closeAll();
    }

    /** Completes when the next message may be read, which for most is before this one has been answered. */
    private Mono<Void> handle(byte[] text) {
        ClientMessage message = relay.parser().parse(text);
        try {
            if (message.awaited().isPresent() || message instanceof ClientMessage.Malformed) {
                relay.rates().countMessage(client.context());
            }
            return dispatch(message, text);
        } catch (Refusal | InvalidInput refused) {
            client.refuse(refused, message.awaited().map(this::endAndReply).orElse(RelayMessages::notice));
            return Mono.empty();
        }
    }

    private Mono<Void> dispatch(ClientMessage message, byte[] text) {
        if (message instanceof ClientMessage.Publish publish) {
            // However many clients send at once, each has at most one event that the shared queue has no room for.
            return start(text, () -> publish(publish.event()))
                    .then(relay.writes().room());
        } else if (message instanceof ClientMessage.Subscribe request) {
            return start(text, () -> subscriptions.subscribe(request.id(), request.filters()));
        } else if (message instanceof ClientMessage.Count count) {
            return start(text, () -> subscriptions.count(count.id(), count.filters()));
        } else if (message instanceof ClientMessage.Auth auth) {
            return authenticate(auth.event());
        } else if (message instanceof ClientMessage.SyncOpen sync) {
            return reconciliations.open(sync.id(), sync.filters(), sync.hex());
        } else if (message instanceof ClientMessage.SyncNext sync) {
            return reconciliations.next(sync.id(), sync.hex());
        } else if (message instanceof ClientMessage.SyncClose sync) {
            reconciliations.close(sync.id());
        } else if (message instanceof ClientMessage.AskHidden ask) {
            RequestContext context = client.context().withSubscriptionId(ask.id());
            client.outbox().post(RelayMessages.hidden(ask.id(), relay.hidden().describe(context, ask.filters())));
        } else if (message instanceof ClientMessage.Unsubscribe close) {
            subscriptions.unsubscribe(close.id());
        } else if (message instanceof ClientMessage.Malformed malformed) {
            throw new InvalidInput(malformed.reason());
        }
        return Mono.empty();
    }

    /** Starts work that never fails once the window has room for it, and completes as soon as it has started. */
    private Mono<Void> start(byte[] text, Supplier<Mono<Void>> work) {
        return Mono.create(started -> {
            AtomicBoolean abandoned = new AtomicBoolean();
            started.onCancel(() -> abandoned.set(true));
            window.pass(
                            text.length + OVERHEAD_BYTES,
                            Mono.defer(() -> abandoned.get()
                                    ? Mono.empty()
                                    : Mono.when(work.get(), Mono.fromRunnable(started::success))))
                    .subscribe(null, started::error);
        });
    }

    private Mono<Void> publish(Event event) {
        return ok(event, relay.writes().publish(client.context(), event));
    }

    private Mono<Void> authenticate(Event event) {
        return ok(
                event,
                Mono.defer(() -> {
                            relay.settings().require(RelaySettings.NIP_AUTH);
                            Credential answer = new Credential.ChallengeAnswer(
                                    event, client.challenge().orElseThrow());
                            return relay.rates()
                                    .guardAuthentication(
                                            client.context(), relay.policies().authenticate(client.context(), answer));
                        })
                        .map(context -> {
                            relay.settings()
                                    .limits()
                                    .keyLimit()
                                    .check(context.pubkeys().size(), "With this one, the number of keys");
                            client.becomes(context);
                            return WriteOutcome.ACCEPTED;
                        }));
    }

    private Mono<Void> ok(Event event, Mono<WriteOutcome> result) {
        String id = event.id().toHex();
        return result.doOnNext(
                        outcome -> client.outbox().post(RelayMessages.ok(id, outcome.accepted(), outcome.message())))
                .then()
                .onErrorResume(error ->
                        Mono.fromRunnable(() -> client.refuse(error, reason -> RelayMessages.ok(id, false, reason))));
    }

    /** Returns how to refuse a message, and ends what that reply tells the client is ended. */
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
