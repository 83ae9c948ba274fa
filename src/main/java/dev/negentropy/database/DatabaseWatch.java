package dev.negentropy.database;

import static java.util.Objects.requireNonNull;

import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import io.github.resilience4j.circuitbreaker.CircuitBreakerConfig;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.ConnectionFactoryMetadata;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcTransientResourceException;
import io.r2dbc.spi.Wrapped;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.r2dbc.ConnectionFactoryDecorator;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.context.event.EventListener;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.stereotype.Component;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.util.retry.Retry;

/**
 * Notices when PostgreSQL is away, even if it only falls silent or only a standby answers, and then makes all that needs it fail at once.
 *
 * <p>It probes on a connection of its own, so a slow query or a busy pool is never taken for an outage. When the breaker
 * opens, every connection is closed, which fails whatever was waiting on one, and no new one is tried until a probe has
 * been answered.
 */
@Component
class DatabaseWatch implements ConnectionFactoryDecorator, AutoCloseable {

    private static final Logger log = LoggerFactory.getLogger(DatabaseWatch.class);

    static final int PROBES = 3;
    private static final Duration BETWEEN_PROBES = Duration.ofMillis(500);

    private final Duration probeTimeout;
    private final Sinks.Empty<Void> started = Sinks.empty();
    private final Set<Connection> connections =
            Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));
    private final Disposable.Swap probing = Disposables.swap();
    private final CircuitBreaker breaker = CircuitBreaker.of(
            "database",
            CircuitBreakerConfig.custom()
                    .slidingWindowSize(PROBES)
                    .minimumNumberOfCalls(PROBES)
                    .failureRateThreshold(100)
                    // Only a probe closes it again.
                    .waitDurationInOpenState(Duration.ofDays(365))
                    .build());

    private @Nullable ConnectionFactory guarded;
    private volatile @Nullable String lastFailure;

    DatabaseWatch(@Value("${negentropy.database-timeout}") Duration timeout) {
        this.probeTimeout = timeout.dividedBy(PROBES);
    }

    @Override
    public ConnectionFactory decorate(ConnectionFactory server) {
        PrimaryConnections primary = new PrimaryConnections(server);
        probing.update(Flux.usingWhen(primary.open().timeout(probeTimeout), this::probeAgainAndAgain, Connection::close)
                .doOnError(this::failed)
                .retryWhen(Retry.fixedDelay(Long.MAX_VALUE, BETWEEN_PROBES))
                // While the service starts, it may be too busy to hear an answer in time.
                .delaySubscription(started.asMono())
                .subscribe());
        guarded = new Guarded(server, primary);
        return guarded;
    }

    /** Returns a factory of connections that are outside the pool, but are closed in an outage like the rest. */
    ConnectionFactory unpooled() {
        return requireNonNull(guarded, "The connection factory has not been made yet");
    }

    @EventListener(ContextRefreshedEvent.class)
    void start() {
        started.emitEmpty(Sinks.EmitFailureHandler.FAIL_FAST);
    }

    @Override
    public void close() {
        probing.dispose();
    }

    private Flux<Void> probeAgainAndAgain(Connection connection) {
        return Flux.defer(() -> connection.createStatement("SELECT 1").execute())
                .flatMap(result -> result.getRowsUpdated())
                .then()
                .timeout(probeTimeout)
                .doOnSuccess(done -> answered())
                .then(Mono.delay(BETWEEN_PROBES))
                .then()
                .repeat();
    }

    private void answered() {
        lastFailure = null;
        if (breaker.getState() == CircuitBreaker.State.OPEN) {
            log.info("The database is back");
            breaker.transitionToClosedState();
        }
        breaker.onSuccess(0, TimeUnit.SECONDS);
    }

    private void failed(Throwable error) {
        lastFailure = NestedExceptionUtils.getMostSpecificCause(error).toString();
        if (breaker.getState() == CircuitBreaker.State.OPEN) {
            return;
        }
        breaker.onError(0, TimeUnit.SECONDS, error);
        if (breaker.getState() == CircuitBreaker.State.OPEN) {
            log.warn("The database is away, and requests that need it are refused: {}", lastFailure);
            Flux.fromIterable(List.copyOf(connections))
                    .flatMap(connection -> Mono.from(connection.close()).onErrorComplete())
                    .subscribe();
        }
    }

    private final class Guarded implements ConnectionFactory, Wrapped<ConnectionFactory> {

        private final ConnectionFactory server;
        private final PrimaryConnections primary;

        Guarded(ConnectionFactory server, PrimaryConnections primary) {
            this.server = server;
            this.primary = primary;
        }

        @Override
        public Mono<Connection> create() {
            return Mono.defer(() -> breaker.tryAcquirePermission() ? primary.open() : Mono.error(away()))
                    .timeout(probeTimeout.multipliedBy(PROBES), Mono.error(this::away))
                    .doOnNext(connections::add);
        }

        @Override
        public ConnectionFactoryMetadata getMetadata() {
            return server.getMetadata();
        }

        @Override
        public ConnectionFactory unwrap() {
            return server;
        }

        /** The health endpoint shows the message to admins. */
        private R2dbcException away() {
            String cause = lastFailure;
            return new R2dbcTransientResourceException("The database is away" + (cause == null ? "" : ": " + cause));
        }
    }
}
