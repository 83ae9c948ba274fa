package dev.negentropy.database;

import org.springframework.stereotype.Component;
import org.springframework.transaction.ReactiveTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.reactive.TransactionalOperator;
import org.springframework.transaction.support.DefaultTransactionDefinition;
import reactor.core.publisher.Mono;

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
        return writes.transactional(work);
    }

    /** Runs work whose statements all see the database as it was at the first one. */
    public <T> Mono<T> snapshot(Mono<T> work) {
        return snapshots.transactional(work);
    }

    private static TransactionalOperator operator(ReactiveTransactionManager manager, int isolation) {
        DefaultTransactionDefinition definition = new DefaultTransactionDefinition();
        definition.setIsolationLevel(isolation);
        return TransactionalOperator.create(manager, definition);
    }
}
