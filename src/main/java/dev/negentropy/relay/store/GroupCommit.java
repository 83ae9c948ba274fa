package dev.negentropy.relay.store;

import dev.negentropy.access.Refusal;
import dev.negentropy.database.AsyncSemaphore;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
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

    /** Above this many bytes in the queue, publishers wait. */
    private static final int QUEUE_BYTES = 16 << 20;

    /** What a small event costs in memory besides its text. */
    private static final int OVERHEAD_BYTES = 2048;

    private final EventTransactions transactions;
    private final Deletions deletions;
    private final AsyncSemaphore queueCapacity = new AsyncSemaphore(QUEUE_BYTES);
    private final Deque<PendingWrite> queue = new ArrayDeque<>();
    private boolean committing;

    private record PendingWrite(PreparedEvent prepared, MonoSink<WriteOutcome> result) {}

    GroupCommit(EventTransactions transactions, Deletions deletions) {
        this.transactions = transactions;
        this.deletions = deletions;
    }

    /** Emits the outcome once it is on disk. An event that has been queued is stored even if its sender leaves. */
    Mono<WriteOutcome> store(PreparedEvent prepared) {
        Mono<WriteOutcome> queued = Mono.create(result -> {
            if (enqueue(new PendingWrite(prepared, result))) {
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
    private synchronized boolean enqueue(PendingWrite pending) {
        queue.add(pending);
        boolean idle = !committing;
        committing = true;
        return idle;
    }

    private synchronized List<PendingWrite> takeGroup() {
        List<PendingWrite> group = new ArrayList<>();
        for (int bytes = 0; !queue.isEmpty() && group.size() < MAX_GROUP_EVENTS && bytes < MAX_GROUP_BYTES; ) {
            group.add(queue.remove());
            bytes += group.get(group.size() - 1).prepared().json.length;
        }
        committing = !group.isEmpty();
        return group;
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
