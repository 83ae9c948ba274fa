package dev.negentropy.database;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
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

    @Test
    void tenantsTakeTurns() {
        AsyncSemaphore one = new AsyncSemaphore(1);
        Disposable blocker = one.request(Tenant.SERVICE, 1);
        for (String name : List.of("a", "a", "a", "b", "b", "c")) {
            one.run(Mono.fromRunnable(() -> started.add(name)))
                    .contextWrite(new Tenant(name, false).asContext())
                    .subscribe();
        }

        blocker.dispose();

        assertThat(started).containsExactly("a", "b", "c", "a", "b", "a");
    }

    @Test
    void eachTenantLeavesAsMuchFreeAsItHolds() {
        AsyncSemaphore shared = AsyncSemaphore.withShares(16);

        assertThat(Stream.of("a", "b", "c", "d", "e", "f").map(name -> takeAll(shared, new Tenant(name, false))))
                .containsExactly(8L, 4L, 2L, 1L, 1L, 0L);
    }

    @Test
    void anonymousTenantsTogetherLeaveAQuarter() {
        AsyncSemaphore shared = AsyncSemaphore.withShares(20);

        assertThat(IntStream.range(0, 100)
                        .mapToLong(i -> takeAll(shared, new Tenant("address " + i, true)))
                        .sum())
                .isEqualTo(15);
        assertThat(takeAll(shared, new Tenant("key", false))).isEqualTo(3);
    }

    @Test
    void inAnyOrderOfRequestsAndReleasesTheCapacityHoldsAndAllAreServed() {
        AsyncSemaphore shared = AsyncSemaphore.withShares(10);
        Random random = new Random(1);
        List<Disposable> running = new ArrayList<>();
        AtomicInteger used = new AtomicInteger();
        AtomicInteger mostUsed = new AtomicInteger();
        AtomicInteger served = new AtomicInteger();
        for (int i = 0; i < 5000 || !running.isEmpty(); i++) {
            if (i < 5000) {
                int permits = 1 + random.nextInt(10);
                int tenant = random.nextInt(6);
                AsyncSemaphore.Permit permit = shared.request(new Tenant("" + tenant, tenant < 3), permits);
                permit.granted()
                        .doOnSuccess(granted -> {
                            mostUsed.accumulateAndGet(used.addAndGet(permits), Math::max);
                            served.incrementAndGet();
                            running.add(() -> {
                                used.addAndGet(-permits);
                                permit.dispose();
                            });
                        })
                        .subscribe();
            }
            if (!running.isEmpty() && random.nextInt(10) > 0) {
                running.remove(random.nextInt(running.size())).dispose();
            }
        }

        assertThat(mostUsed).hasValue(10);
        assertThat(served).hasValue(5000);
    }

    private static long takeAll(AsyncSemaphore shared, Tenant tenant) {
        return Stream.generate(() -> shared.tryAcquire(tenant, 1))
                .takeWhile(Optional::isPresent)
                .count();
    }
}
