package dev.negentropy.database;

import java.util.Optional;
import java.util.concurrent.CancellationException;
import org.springframework.stereotype.Component;
import org.springframework.transaction.ReactiveTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.reactive.TransactionalOperator;
import org.springframework.transaction.support.DefaultTransactionDefinition;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** The two kinds of transaction that we use. Cancelling one rolls it back. */
@Component
public class Transactions {

    private final TransactionalOperator writes;
    private final TransactionalOperator snapshots;

    Transactions(ReactiveTransactionManager manager) {
        this.writes = operator(manager, TransactionDefinition.ISOLATION_READ_COMMITTED);
        this.snapshots = operator(manager, TransactionDefinition.ISOLATION_REPEATABLE_READ);
    }

    /** Runs work that takes row locks and then sees all earlier commits. Its result is emitted after the commit. */
    public <T> Mono<T> write(Mono<T> work) {
        return run(writes, work);
    }

    /** Runs work whose statements all see the database as it was at the first one. */
    public <T> Mono<T> snapshot(Mono<T> work) {
        return run(snapshots, work);
    }

    /**
     * Turns cancellation into a failure of the work. A transaction that is cancelled during BEGIN would leak its
     * connection.
     */
    private static <T> Mono<T> run(TransactionalOperator transaction, Mono<T> work) {
        return Mono.defer(() -> {
            Sinks.Empty<Optional<T>> cancelled = Sinks.empty();
            Mono<T> unlessCancelled = Mono.firstWithSignal(cancelled.asMono(), work.singleOptional())
                    .switchIfEmpty(Mono.error(CancellationException::new))
                    .flatMap(Mono::justOrEmpty);
            // A cached publisher runs to its end, whether or not anyone is still waiting.
            // Unlike doOnCancel, doFinally runs once the caller is unsubscribed, so the failure cannot reach it.
            return transaction
                    .transactional(unlessCancelled)
                    .cache()
                    .doFinally(signal -> cancelled.emitEmpty(Sinks.EmitFailureHandler.FAIL_FAST));
        });
    }

    private static TransactionalOperator operator(ReactiveTransactionManager manager, int isolation) {
        DefaultTransactionDefinition definition = new DefaultTransactionDefinition();
        definition.setIsolationLevel(isolation);
        return TransactionalOperator.create(manager, definition);
    }
}
