package dev.negentropy.session;

import dev.negentropy.database.AsyncSemaphore;
import dev.negentropy.database.Rows;
import dev.negentropy.database.Tenant;
import dev.negentropy.protocol.Storage;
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

    <T> Mono<T> run(Index index, Function<Storage, T> work) {
        if (index instanceof Index.InMemory inMemory) {
            return computing.compute(() -> work.apply(inMemory.items()));
        }
        return Rows.onDemand(reading.run(Mono.deferContextual(context -> Mono.fromCallable(
                        () -> work.apply(index.open(Tenant.of(context))))
                .subscribeOn(Schedulers.boundedElastic())
                // Cancelling interrupts the thread, and nobody is left to be told of that.
                .onErrorResume(
                        error -> Exceptions.unwrap(error) instanceof InterruptedException, error -> Mono.never()))));
    }

    /** Emits the items that a view selects. In memory that is too little work to wait for a turn. */
    Mono<Storage> narrow(Index index, View view) {
        return index instanceof Index.InMemory inMemory
                ? Mono.fromSupplier(() -> view.narrowing().apply(inMemory.items()))
                : run(index, view.narrowing());
    }
}
