package dev.negentropy.relay.store;

import static java.util.Objects.requireNonNull;

import dev.negentropy.access.Refusal;
import dev.negentropy.database.AsyncSemaphore;
import dev.negentropy.database.Tenant;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;
import reactor.core.scheduler.Schedulers;

/** Commits events in groups: all that arrive while one transaction runs go into the next, and share its flush to disk. */
@Component
class GroupCommit {

    private static final int MAX_GROUP_EVENTS = 2000;
    private static final int MAX_GROUP_BYTES = 4 << 20;

    /** How many of one tenant's events a group takes while others publish too, since they wait for the whole group. */
    private static final int CONTENDED_TENANT_EVENTS = 100;

    private static final Duration CONTENTION_MEMORY = Duration.ofSeconds(2);

    /** A publisher waits while its tenant has its share of this many bytes in the queue. */
    private static final int QUEUE_BYTES = 32 << 20;

    /** What a small event costs in memory besides its text. */
    private static final int OVERHEAD_BYTES = 2048;

    private final EventTransactions transactions;
    private final Deletions deletions;
    private final AsyncSemaphore queueCapacity = AsyncSemaphore.withShares(QUEUE_BYTES);

    /** Each tenant's events in order, and the tenants in the order of their turns. */
    private final Map<Tenant, Deque<PendingWrite>> queues = new LinkedHashMap<>();

    private @Nullable Tenant lastPublisher;
    private long contendedUntilNanos = System.nanoTime();
    private boolean committing;

    private record PendingWrite(PreparedEvent prepared, MonoSink<WriteOutcome> result) {}

    GroupCommit(EventTransactions transactions, Deletions deletions) {
        this.transactions = transactions;
        this.deletions = deletions;
    }

    /** Emits the outcome once it is on disk. An event that has been queued is stored even if its sender leaves. */
    Mono<WriteOutcome> store(PreparedEvent prepared) {
        Mono<WriteOutcome> queued = Mono.create(result -> {
            if (enqueue(Tenant.of(result.contextView()), new PendingWrite(prepared, result))) {
                commitNextGroup();
            }
        });
        // Cached, so that cancelling does not release the permits of an event that is still in the queue.
        return queueCapacity.run(prepared.json.length + OVERHEAD_BYTES, queued).cache();
    }

    Mono<Void> awaitCapacity() {
        return queueCapacity.awaitQueued();
    }

    /** Tells whether the caller must start committing. */
    private synchronized boolean enqueue(Tenant tenant, PendingWrite pending) {
        queues.computeIfAbsent(tenant, absent -> new ArrayDeque<>()).add(pending);
        if (lastPublisher != null && !lastPublisher.equals(tenant)) {
            contendedUntilNanos = System.nanoTime() + CONTENTION_MEMORY.toNanos();
        }
        lastPublisher = tenant;
        boolean idle = !committing;
        committing = true;
        return idle;
    }

    private synchronized List<PendingWrite> takeGroup() {
        List<PendingWrite> group = new ArrayList<>();
        boolean contended = queues.size() > 1 || System.nanoTime() - contendedUntilNanos < 0;
        int perTenant = contended ? CONTENDED_TENANT_EVENTS : MAX_GROUP_EVENTS;
        int bytes = 0;
        for (int turns = queues.size(); turns > 0 && hasRoom(group, bytes); turns--) {
            Tenant tenant = queues.keySet().iterator().next();
            Deque<PendingWrite> queue = requireNonNull(queues.remove(tenant));
            for (int taken = 0; taken < perTenant && !queue.isEmpty() && hasRoom(group, bytes); taken++) {
                bytes += queue.element().prepared().json.length;
                group.add(queue.remove());
            }
            if (!queue.isEmpty()) {
                queues.put(tenant, queue);
            }
        }
        committing = !group.isEmpty();
        return group;
    }

    private static boolean hasRoom(List<PendingWrite> group, int bytes) {
        return group.size() < MAX_GROUP_EVENTS && bytes < MAX_GROUP_BYTES;
    }

    private void commitNextGroup() {
        List<PendingWrite> group = takeGroup();
        if (group.isEmpty()) {
            return;
        }
        transactions
                .run(changes -> apply(group, changes))
                .subscribe(
                        outcomes -> {
                            commitNextGroup();
                            for (int i = 0; i < group.size(); i++) {
                                group.get(i).result().success(outcomes.get(i));
                            }
                        },
                        error -> {
                            Refusal refusal = Refusal.of(error);
                            group.forEach(pending -> pending.result().error(refusal));
                            Schedulers.parallel().schedule(this::commitNextGroup);
                        });
    }

    /**
     * A deletion request ends a batch, so that it applies to all earlier events and its tombstones to all later ones.
     */
    private Mono<List<WriteOutcome>> apply(List<PendingWrite> group, EventChanges changes) {
        return Flux.fromIterable(group)
                .map(PendingWrite::prepared)
                .bufferUntil(PreparedEvent::isRequestToDelete)
                .concatMap(batch -> changes.store(batch).delayUntil(outcomes -> {
                    int last = batch.size() - 1;
                    return outcomes.get(last) == WriteOutcome.ACCEPTED
                            ? deletions.apply(batch.get(last).event, changes)
                            : Mono.empty();
                }))
                .concatMapIterable(outcomes -> outcomes)
                .collectList();
    }
}
