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
 * A circuit breaker for PostgreSQL. It detects an outage, including an unresponsive server or a standby, and then makes
 * all database work fail fast.
 *
 * <p>It probes on a dedicated connection, so a slow query or a busy pool is never mistaken for an outage. When the
 * breaker opens, every connection is closed, which fails the work that was waiting on one, and no new connection is
 * opened until a probe succeeds.
 */
@Component
class DatabaseWatch implements ConnectionFactoryDecorator, AutoCloseable {

    private static final Logger log = LoggerFactory.getLogger(DatabaseWatch.class);

    static final int PROBES = 3;
    private static final Duration PROBE_INTERVAL = Duration.ofMillis(500);

    private final Duration probeTimeout;
    private final SessionSettings settings;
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

    private @Nullable ConnectionFactory factory;
    private volatile @Nullable String lastFailure;

    /** The connection of the last probe, if that succeeded. */
    private volatile @Nullable Connection probed;

    DatabaseWatch(@Value("${negentropy.database-timeout}") Duration timeout, SessionSettings settings) {
        this.settings = settings;
        this.probeTimeout = timeout.dividedBy(PROBES);
    }

    @Override
    public ConnectionFactory decorate(ConnectionFactory server) {
        PrimaryConnections primary = new PrimaryConnections(server, settings);
        probing.update(Flux.usingWhen(primary.open().timeout(probeTimeout), this::probeRepeatedly, Connection::close)
                .doOnError(this::onProbeFailure)
                .retryWhen(Retry.fixedDelay(Long.MAX_VALUE, PROBE_INTERVAL))
                // During start-up the service may be too busy to read a probe's reply in time.
                .delaySubscription(started.asMono())
                .subscribe());
        factory = new BreakerConnectionFactory(server, primary);
        return factory;
    }

    /** Returns a factory of connections that are outside the pool, but are closed in an outage like the rest. */
    ConnectionFactory unpooled() {
        return requireNonNull(factory, "The connection factory has not been made yet");
    }

    @EventListener(ContextRefreshedEvent.class)
    void start() {
        started.emitEmpty(Sinks.EmitFailureHandler.FAIL_FAST);
    }

    @Override
    public void close() {
        probing.dispose();
    }

    /** Completes if the database answers now. It uses the probes' connection or a new one, and never the pool. */
    Mono<Void> check() {
        Mono<Void> onNewConnection = Mono.usingWhen(
                Mono.defer(() -> Mono.<Connection>from(unpooled().create())),
                opened -> Mono.<Void>empty(),
                Connection::close);
        return Mono.defer(() -> {
            Connection connection = probed;
            return connection == null ? onNewConnection : probe(connection).onErrorResume(error -> onNewConnection);
        });
    }

    private Mono<Void> probe(Connection connection) {
        return Flux.defer(() -> connection.createStatement("SELECT 1").execute())
                .flatMap(result -> result.getRowsUpdated())
                .then()
                .timeout(probeTimeout);
    }

    private Flux<Void> probeRepeatedly(Connection connection) {
        return probe(connection)
                .doOnSuccess(done -> onProbeSuccess(connection))
                .then(Mono.delay(PROBE_INTERVAL))
                .then()
                .repeat();
    }

    private void onProbeSuccess(Connection connection) {
        lastFailure = null;
        if (breaker.getState() == CircuitBreaker.State.OPEN) {
            log.info("The database is available again");
            breaker.transitionToClosedState();
        }
        breaker.onSuccess(0, TimeUnit.SECONDS);
        probed = connection;
    }

    private void onProbeFailure(Throwable error) {
        probed = null;
        lastFailure = NestedExceptionUtils.getMostSpecificCause(error).toString();
        if (breaker.getState() == CircuitBreaker.State.OPEN) {
            return;
        }
        breaker.onError(0, TimeUnit.SECONDS, error);
        if (breaker.getState() == CircuitBreaker.State.OPEN) {
            log.warn("The database is unavailable, and requests that need it are refused: {}", lastFailure);
            Flux.fromIterable(List.copyOf(connections))
                    .flatMap(connection -> Mono.from(connection.close()).onErrorComplete())
                    .subscribe();
        }
    }

    private final class BreakerConnectionFactory implements ConnectionFactory, Wrapped<ConnectionFactory> {

        private final ConnectionFactory server;
        private final PrimaryConnections primary;

        BreakerConnectionFactory(ConnectionFactory server, PrimaryConnections primary) {
            this.server = server;
            this.primary = primary;
        }

        @Override
        public Mono<Connection> create() {
            return Mono.defer(() -> breaker.tryAcquirePermission() ? primary.open() : Mono.error(unavailable()))
                    .timeout(probeTimeout.multipliedBy(PROBES), Mono.error(this::unavailable))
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
        private R2dbcException unavailable() {
            String cause = lastFailure;
            return new R2dbcTransientResourceException(
                    "The database is unavailable" + (cause == null ? "" : ": " + cause));
        }
    }
}
