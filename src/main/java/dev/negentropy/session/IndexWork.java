package dev.negentropy.session;

import dev.negentropy.database.AsyncSemaphore;
import dev.negentropy.database.Rows;
import dev.negentropy.database.Tenant;
import dev.negentropy.protocol.Storage;
import java.util.concurrent.Callable;
import java.util.function.Function;
import reactor.core.Exceptions;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Runs work on the items of an index, in the tenant's turn and off the event loop. */
final class IndexWork {

    /** Each may hold a connection, and about 15 MB of items that the index budget does not count. */
    private static final int CONCURRENT_READERS = 4;

    private final AsyncSemaphore computing = AsyncSemaphore.forProcessors();

    /** Work that waits for the database has its own permits, so that it never delays work in memory. */
    private final AsyncSemaphore reading = AsyncSemaphore.withShares(CONCURRENT_READERS);

    /** Runs work that opens the index, and gives it the subscriber's tenant for that. */
    <T> Mono<T> run(Index index, Function<Tenant, T> work) {
        return Mono.deferContextual(context -> {
            Callable<T> task = () -> work.apply(Tenant.of(context));
            return index instanceof Index.InMemory ? computing.compute(task) : runBlocking(task);
        });
    }

    /** Emits the items that a view selects. In memory that is too little work to wait for a turn. */
    Mono<Storage> open(Index index, View view) {
        return index instanceof Index.InMemory
                ? Mono.deferContextual(context -> Mono.just(index.open(Tenant.of(context), view.narrowing())))
                : run(index, tenant -> index.open(tenant, view.narrowing()));
    }

    private <T> Mono<T> runBlocking(Callable<T> task) {
        return Rows.onDemand(reading.run(Mono.fromCallable(task)
                .subscribeOn(Schedulers.boundedElastic())
                // Cancelling interrupts the thread, and nobody is left to be told of that.
                .onErrorResume(
                        error -> Exceptions.unwrap(error) instanceof InterruptedException, error -> Mono.never())));
    }
}
