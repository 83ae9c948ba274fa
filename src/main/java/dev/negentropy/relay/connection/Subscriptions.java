package dev.negentropy.relay.connection;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.Selection;
import dev.negentropy.access.enforcement.Policies;
import dev.negentropy.access.limits.RelayLimits;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.database.AsyncSemaphore;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.RelayMessages;
import dev.negentropy.relay.live.LiveEvents;
import dev.negentropy.relay.search.SearchIndex;
import dev.negentropy.relay.store.EventCounts;
import dev.negentropy.relay.store.EventQueries;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** One connection's REQs and COUNTs. */
final class Subscriptions {

    /** The most database connections that one client's queries may use. */
    private static final int CONCURRENT_QUERIES = 2;

    private final RelaySettings settings;
    private final Policies policies;
    private final EventQueries queries;
    private final EventCounts counts;
    private final LiveEvents live;
    private final SearchIndex search;
    private final RelayClient client;
    private final AsyncSemaphore querySlots = new AsyncSemaphore(CONCURRENT_QUERIES);
    private final Map<String, Subscription> open = new ConcurrentHashMap<>();

    /** The weight of each subscription that counts against the limits. */
    private final Map<Subscription, Integer> weights = new HashMap<>();

    /** Creates each connection's instance. */
    @Component
    record Factory(
            RelaySettings settings,
            Policies policies,
            EventQueries queries,
            EventCounts counts,
            LiveEvents live,
            SearchIndex search) {
        Subscriptions create(RelayClient client) {
            return new Subscriptions(settings, policies, queries, counts, live, search, client);
        }
    }

    private Subscriptions(
            RelaySettings settings,
            Policies policies,
            EventQueries queries,
            EventCounts counts,
            LiveEvents live,
            SearchIndex search,
            RelayClient client) {

        this.settings = settings;
        this.policies = policies;
        this.queries = queries;
        this.counts = counts;
        this.live = live;
        this.search = search;
        this.client = client;
    }

    /** Replaces any subscription with that id, and completes when the stored events have been sent. */
    Mono<Void> subscribe(String id, List<Filter> filters) {
        unsubscribe(id);
        Subscription subscription = new Subscription(id, filters, search.narrow(filters), client, this::end);
        open.put(id, subscription);
        client.outbox().addRetained(subscription.bytes());
        Mono<Void> stored = Mono.defer(() -> {
            check(subscription);
            // Clients send hundreds of fetches at once and close each at its EOSE. So fetches are queued, and count
            // against the limits only if they stay open after it.
            if (!subscription.isFetch()) {
                countAgainstLimits(subscription);
            }
            return querySlots.run(Mono.defer(() -> sendStored(subscription)));
        });
        return stored.takeUntilOther(subscription.closing())
                .onErrorResume(error -> Mono.fromRunnable(() -> end(subscription, error)));
    }

    Mono<Void> count(String id, List<Filter> filters) {
        return querySlots
                .run(counts.count(client.context().withSubscriptionId(id), filters))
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

    /** Ends the subscriptions that the policies no longer allow. */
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
        policies.checkSubscription(subscription.context(), new Selection.OfEvents(subscription.requested()));
    }

    private Mono<Void> sendStored(Subscription subscription) {
        long listeningAfter = listen(subscription);
        boolean hints = settings.supports(RelaySettings.NIP_END_HINTS);
        return queries.queryPermitted(subscription.context(), subscription.requested(), hints)
                .concatMap(page -> {
                    subscription.sendStored(page.entries(), listeningAfter);
                    return client.outbox().awaitCapacity().thenReturn(page.more());
                })
                .reduce(false, Boolean::logicalOr)
                .doOnNext(more -> {
                    subscription.goLive(
                            hints
                                    ? RelayMessages.endOfStored(subscription.id(), more)
                                    : RelayMessages.endOfStored(subscription.id()));
                    if (subscription.isExhausted()) {
                        release(subscription);
                    } else if (subscription.isFetch()) {
                        countAgainstLimits(subscription);
                    }
                })
                .then();
    }

    private long listen(Subscription subscription) {
        long version = live.add(subscription);
        // It may have been released on another thread just before it was added.
        if (!subscription.equals(open.get(subscription.id()))) {
            live.remove(subscription);
        }
        return version;
    }

    private synchronized void countAgainstLimits(Subscription subscription) {
        if (!subscription.equals(open.get(subscription.id()))) {
            return;
        }
        RelayLimits limits = settings.limits();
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
        client.outbox().addRetained(-subscription.bytes());
        live.remove(subscription);
        return true;
    }
}
