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

    private static final int MOST_EVENTS = 2000;
    private static final int FULL_BYTES = 4 << 20;

    /** Past this much in the queue, publishers wait. */
    private static final int QUEUE_BYTES = 16 << 20;

    /** What a small event costs in memory besides its text. */
    private static final int OVERHEAD_BYTES = 2048;

    private final EventTransactions transactions;
    private final Deletions deletions;
    private final AsyncSemaphore room = new AsyncSemaphore(QUEUE_BYTES);
    private final Deque<Waiting> queue = new ArrayDeque<>();
    private boolean committing;

    private record Waiting(PreparedEvent incoming, MonoSink<WriteOutcome> answer) {}

    GroupCommit(EventTransactions transactions, Deletions deletions) {
        this.transactions = transactions;
        this.deletions = deletions;
    }

    /** Emits the outcome once it is on disk. An event that has been queued is stored even if its sender leaves. */
    Mono<WriteOutcome> store(PreparedEvent incoming) {
        Mono<WriteOutcome> queued = Mono.create(answer -> {
            if (enqueue(new Waiting(incoming, answer))) {
                commitNextGroup();
            }
        });
        // Cached, so that cancelling does not free the room of an event that is still in the queue.
        return room.pass(incoming.json.length + OVERHEAD_BYTES, queued).cache();
    }

    Mono<Void> room() {
        return room.clear();
    }

    /** Tells whether the caller must start committing. */
    private synchronized boolean enqueue(Waiting waiting) {
        queue.add(waiting);
        boolean idle = !committing;
        committing = true;
        return idle;
    }

    private synchronized List<Waiting> takeGroup() {
        List<Waiting> group = new ArrayList<>();
        for (int bytes = 0; !queue.isEmpty() && group.size() < MOST_EVENTS && bytes < FULL_BYTES; ) {
            group.add(queue.remove());
            bytes += group.get(group.size() - 1).incoming().json.length;
        }
        committing = !group.isEmpty();
        return group;
    }

    private void commitNextGroup() {
        List<Waiting> group = takeGroup();
        if (group.isEmpty()) {
            return;
        }
        transactions
                .run(changes -> apply(group, changes))
                .subscribe(
                        outcomes -> {
                            commitNextGroup();
                            for (int i = 0; i < group.size(); i++) {
                                group.get(i).answer().success(outcomes.get(i));
                            }
                        },
                        error -> {
                            Refusal refusal = Refusal.of(error);
                            group.forEach(waiting -> waiting.answer().error(refusal));
                            Schedulers.parallel().schedule(this::commitNextGroup);
                        });
    }

    /** A request to delete ends a stretch, so that it meets all that came before it, and all after it meet it. */
    private Mono<List<WriteOutcome>> apply(List<Waiting> group, EventChanges changes) {
        return Flux.fromIterable(group)
                .map(Waiting::incoming)
                .bufferUntil(PreparedEvent::isRequestToDelete)
                .concatMap(stretch -> changes.store(stretch).delayUntil(outcomes -> {
                    int last = stretch.size() - 1;
                    return outcomes.get(last) == WriteOutcome.ACCEPTED
                            ? deletions.apply(stretch.get(last).event, changes)
                            : Mono.empty();
                }))
                .concatMapIterable(outcomes -> outcomes)
                .collectList();
    }
}
