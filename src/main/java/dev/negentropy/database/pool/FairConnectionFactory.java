package dev.negentropy.database.pool;

import dev.negentropy.database.AsyncSemaphore;
import dev.negentropy.database.Tenant;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.ConnectionFactoryMetadata;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.R2dbcTimeoutException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/** Stands before the pool, so that every query and transaction waits for its tenant's turn and stays within its share. */
final class FairConnectionFactory implements ConnectionFactory {

    private final ConnectionFactory pool;
    private final AsyncSemaphore connections;
    private final @Nullable Duration maxWait;

    /** After a restart of the server all idle connections are closed, and the pool fails once for each that it finds. */
    private final Retry pastClosedConnections;

    FairConnectionFactory(ConnectionFactory pool, int size, @Nullable Duration maxWait) {
        this.pool = pool;
        this.connections = AsyncSemaphore.withShares(size);
        this.maxWait = maxWait;
        // The driver's own errors are of subclasses.
        this.pastClosedConnections = Retry.max(size)
                .filter(error -> error.getClass() == R2dbcNonTransientResourceException.class)
                .onRetryExhaustedThrow((retry, last) -> last.failure());
    }

    @Override
    public Mono<Connection> create() {
        return Mono.deferContextual(context -> {
            Tenant tenant = Tenant.of(context);
            AsyncSemaphore.Permit permit = connections.request(tenant, 1);
            AtomicBoolean lent = new AtomicBoolean();
            return permit.granted()
                    .or(starvation(tenant))
                    .thenReturn(pool)
                    .flatMap(source -> Mono.<Connection>from(source.create()).retryWhen(pastClosedConnections))
                    .map(connection -> {
                        lent.set(true);
                        return BorrowedConnection.of(connection, permit);
                    })
                    .doFinally(signal -> {
                        if (!lent.get()) {
                            permit.dispose();
                        }
                    });
        });
    }

    @Override
    public ConnectionFactoryMetadata getMetadata() {
        return pool.getMetadata();
    }

    int waiting() {
        return connections.waiting();
    }

    /** Fails when a tenant has waited too long and has no connection at all. Behind its own work it may wait longer. */
    private Mono<Void> starvation(Tenant tenant) {
        Duration limit = maxWait;
        if (limit == null || limit.isNegative() || limit.isZero()) {
            return Mono.never();
        }
        return Flux.interval(limit)
                .filter(tick -> !connections.isHeldBy(tenant))
                .next()
                .then(Mono.error(
                        () -> new R2dbcTimeoutException("No connection was free for " + limit.toMillis() + " ms")));
    }
}
