package dev.negentropy.database;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

class AsyncSemaphoreTest {

    private final AsyncSemaphore semaphore = new AsyncSemaphore(10);
    private final List<String> started = new ArrayList<>();

    @Test
    void startsWorkInOrderAsPermitsAreReleased() {
        Disposable first = enter("first", 6);
        Disposable heavy = enter("heavier than the whole", 99);
        Disposable impatient = enter("impatient", 1);
        enter("light", 1);
        assertThat(started).containsExactly("first");

        impatient.dispose();
        first.dispose();
        assertThat(started).containsExactly("first", "heavier than the whole");

        heavy.dispose();
        enter("fits exactly", 9);
        assertThat(started).endsWith("light", "fits exactly").doesNotContain("impatient");
    }

    @Test
    void aLongQueueOfWorkThatEndsAtOnceDoesNotOverflowTheStack() {
        Disposable blocker = enter("blocker", 10);
        AtomicInteger done = new AtomicInteger();
        for (int i = 0; i < 50_000; i++) {
            semaphore.run(10, Mono.fromRunnable(done::incrementAndGet)).subscribe();
        }

        blocker.dispose();

        assertThat(done).hasValue(50_000);
    }

    private Disposable enter(String name, int weight) {
        return semaphore
                .run(weight, Mono.never().doOnSubscribe(subscription -> started.add(name)))
                .subscribe();
    }

    @Test
    void awaitQueuedCompletesOnceAllWaitingWorkHasStarted() {
        AsyncSemaphore semaphore = new AsyncSemaphore(1);
        Sinks.Empty<Void> first = Sinks.empty();
        semaphore.run(first.asMono()).subscribe();
        assertThat(semaphore.awaitQueued().toFuture()).isDone();

        semaphore.run(Mono.never()).subscribe();
        CompletableFuture<Void> queued = semaphore.awaitQueued().toFuture();
        assertThat(queued).isNotDone();

        first.emitEmpty(Sinks.EmitFailureHandler.FAIL_FAST);
        assertThat(queued).isDone();
    }
}
