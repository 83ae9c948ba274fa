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

    /** @param whenDone completed after the commit, if this is the last of the events that were queued together */
    private record PendingWrite(
            PreparedEvent prepared, @Nullable MonoSink<Void> whenDone) {}

    GroupCommit(EventTransactions transactions, Deletions deletions) {
        this.transactions = transactions;
        this.deletions = deletions;
    }

    /**
     * Completes once each event has its outcome, which is then on disk or a refusal. Events that have been queued are
     * stored even if their sender leaves.
     */
    Mono<Void> store(List<PreparedEvent> events) {
        if (events.isEmpty()) {
            return Mono.empty();
        }
        Mono<Void> queued = Mono.create(done -> {
            if (enqueue(Tenant.of(done.contextView()), events, done)) {
                commitNextGroup();
            }
        });
        long bytes = events.stream()
                .mapToLong(event -> event.json.length + OVERHEAD_BYTES)
                .sum();
        // Cached, so that cancelling does not release the permits of events that are still in the queue.
        return queueCapacity.run(bytes, queued).cache();
    }

    Mono<Void> awaitCapacity() {
        return queueCapacity.awaitQueued();
    }

    /** Tells whether the caller must start committing. */
    private synchronized boolean enqueue(Tenant tenant, List<PreparedEvent> events, MonoSink<Void> done) {
        Deque<PendingWrite> queue = queues.computeIfAbsent(tenant, absent -> new ArrayDeque<>());
        for (int i = 0; i < events.size(); i++) {
            queue.add(new PendingWrite(events.get(i), i == events.size() - 1 ? done : null));
        }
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
                            // Before the next group starts, since it may hold the last of the same events.
                            for (int i = 0; i < group.size(); i++) {
                                group.get(i).prepared().outcome = outcomes.get(i);
                            }
                            commitNextGroup();
                            complete(group);
                        },
                        error -> {
                            Refusal refusal = Refusal.of(error);
                            group.forEach(pending -> pending.prepared().refuse(refusal));
                            complete(group);
                            Schedulers.parallel().schedule(this::commitNextGroup);
                        });
    }

    private static void complete(List<PendingWrite> group) {
        for (PendingWrite pending : group) {
            if (pending.whenDone() != null) {
                pending.whenDone().success();
            }
        }
    }

    /**
     * A deletion request ends a batch, so that it applies to all earlier events and its tombstones to all later ones.
     */
    private Mono<List<WriteOutcome>> apply(List<PendingWrite> group, EventChanges changes) {
        List<List<PreparedEvent>> batches = new ArrayList<>();
        boolean ended = true;
        for (PendingWrite pending : group) {
            if (ended) {
                batches.add(new ArrayList<>());
            }
            batches.get(batches.size() - 1).add(pending.prepared());
            ended = pending.prepared().isRequestToDelete();
        }
        return Flux.fromIterable(batches)
                .concatMap(batch -> changes.store(batch).delayUntil(outcomes -> {
                    int last = batch.size() - 1;
                    return outcomes.get(last) == WriteOutcome.ACCEPTED
                            ? deletions.apply(batch.get(last).event, changes)
                            : Mono.empty();
                }))
                .collect(ArrayList::new, List::addAll);
    }
}
