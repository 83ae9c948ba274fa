package dev.negentropy.relay.connection;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.Selection;
import dev.negentropy.access.limits.RelayLimits;
import dev.negentropy.database.AsyncSemaphore;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.RelayMessages;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import reactor.core.publisher.Mono;

/** One connection's REQs and COUNTs. */
final class Subscriptions {

    /** One client's queries take no more of the database's connections than this. */
    private static final int CONCURRENT_QUERIES = 2;

    private final Relay relay;
    private final RelayClient client;
    private final AsyncSemaphore queries = new AsyncSemaphore(CONCURRENT_QUERIES);
    private final Map<String, Subscription> open = new ConcurrentHashMap<>();

    /** Those that count against the limits. */
    private final Map<Subscription, Integer> weights = new HashMap<>();

    Subscriptions(Relay relay, RelayClient client) {
        this.relay = relay;
        this.client = client;
    }

    /** Replaces any subscription with that id, and completes when the stored events have been sent. */
    Mono<Void> subscribe(String id, List<Filter> filters) {
        unsubscribe(id);
        Subscription subscription = new Subscription(id, filters, client, this::end);
        open.put(id, subscription);
        client.outbox().keep(subscription.bytes());
        Mono<Void> stored = Mono.defer(() -> {
            check(subscription);
            // Clients send hundreds of fetches at once and close each at its EOSE. So these wait their turn, and count
            // only if they are still waiting for an event after it.
            if (!subscription.isFetch()) {
                countAgainstLimits(subscription);
            }
            return queries.pass(Mono.defer(() -> sendStored(subscription)));
        });
        return stored.takeUntilOther(subscription.closing())
                .onErrorResume(error -> Mono.fromRunnable(() -> end(subscription, error)));
    }

    Mono<Void> count(String id, List<Filter> filters) {
        return queries.pass(relay.counts().count(client.context().withSubscriptionId(id), filters))
                .doOnNext(count -> client.outbox().post(RelayMessages.count(id, count)))
                .then()
                .onErrorResume(error ->
                        Mono.fromRunnable(() -> client.refuse(error, reason -> RelayMessages.closed(id, reason))));
    }

    /** An id that is not open is no error: some clients close each one twice. */
    void unsubscribe(String id) {
        Subscription subscription = open.get(id);
        if (subscription != null) {
            release(subscription);
        }
    }

    /** Ends those that could not be opened now. */
    void endRevoked() {
        for (Subscription subscription : open.values()) {
            try {
                check(subscription);
            } catch (RuntimeException e) {
                end(subscription, e);
            }
        }
    }

    void closeAll() {
        open.values().forEach(this::release);
    }

    private void check(Subscription subscription) {
        relay.policies().checkSubscription(subscription.context(), new Selection.OfEvents(subscription.filters()));
    }

    private Mono<Void> sendStored(Subscription subscription) {
        long listeningAfter = listen(subscription);
        return relay.queries()
                .queryPermitted(subscription.context(), subscription.filters())
                .concatMap(page -> {
                    subscription.sendStored(page.entries(), listeningAfter);
                    return client.outbox().room().thenReturn(page.more());
                })
                .reduce(false, Boolean::logicalOr)
                .doOnNext(more -> {
                    subscription.goLive(more);
                    if (subscription.isExhausted()) {
                        release(subscription);
                    } else if (subscription.isFetch()) {
                        countAgainstLimits(subscription);
                    }
                })
                .then();
    }

    private long listen(Subscription subscription) {
        long version = relay.live().add(subscription);
        // It may have been released on another thread just before it was added.
        if (!subscription.equals(open.get(subscription.id()))) {
            relay.live().remove(subscription);
        }
        return version;
    }

    private synchronized void countAgainstLimits(Subscription subscription) {
        if (!subscription.equals(open.get(subscription.id()))) {
            return;
        }
        RelayLimits limits = relay.settings().limits();
        int weight = subscription.weight();
        if (weights.size() >= limits.subscriptions()) {
            throw limits.subscriptionLimit()
                    .exceeded(Refusal.Code.BLOCKED, "With this one, the number of open subscriptions");
        }
        if (weights.values().stream().mapToLong(Integer::longValue).sum() + weight > limits.subscriptionValues()) {
            throw limits.subscriptionValueLimit()
                    .exceeded(Refusal.Code.BLOCKED, "With this one, the number of values in open filters");
        }
        weights.put(subscription, weight);
    }

    private void end(Subscription subscription, Throwable error) {
        if (release(subscription)) {
            client.refuse(error, reason -> RelayMessages.closed(subscription.id(), reason));
        }
    }

    /** Tells whether it was still open. */
    private boolean release(Subscription subscription) {
        synchronized (this) {
            if (!open.remove(subscription.id(), subscription)) {
                return false;
            }
            weights.remove(subscription);
        }
        subscription.close();
        client.outbox().keep(-subscription.bytes());
        relay.live().remove(subscription);
        return true;
    }
}
