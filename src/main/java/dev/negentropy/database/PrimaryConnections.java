package dev.negentropy.database;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcTransientResourceException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Opens connections to a primary only, whose commits are on disk before they are acknowledged.
 *
 * <p>A standby takes no writes, and its reads may be stale: it would accept a revoked key. One check for each connection
 * is enough, because a primary must restart to become a standby.
 */
final class PrimaryConnections {

    /**
     * Raises {@code synchronous_commit} from off to on, and keeps any other level. It is set for the session either way,
     * so that a reload of the server's configuration cannot turn it off later.
     */
    static final String COMMIT_DURABLY = """
            SELECT set_config('synchronous_commit',
                              coalesce(nullif(current_setting('synchronous_commit'), 'off'), 'on'), false)""";

    private static final String PROTOCOL_VIOLATION = "08P01";
    private static final String STANDBY = "The database's address leads to a standby, and only a primary is used";

    private static final Logger log = LoggerFactory.getLogger(PrimaryConnections.class);

    private final ConnectionFactory server;
    private final String preparation;
    private final AtomicBoolean lastWasStandby = new AtomicBoolean();

    PrimaryConnections(ConnectionFactory server, SessionSettings settings) {
        this.server = server;
        this.preparation = COMMIT_DURABLY + ", " + settings.asSql() + ", pg_is_in_recovery() AS standby";
    }

    Mono<Connection> open() {
        return Mono.usingWhen(
                Mono.<Connection>from(server.create()).onErrorMap(R2dbcException.class, PrimaryConnections::explain),
                connection -> prepare(connection).thenReturn(connection),
                accepted -> Mono.empty(),
                (refused, error) -> Mono.from(refused.close()).onErrorComplete(),
                abandoned -> Mono.from(abandoned.close()).onErrorComplete());
    }

    /** PgBouncer refuses a connection as a protocol violation. At start-up the cause is reported with its advice. */
    private static R2dbcException explain(R2dbcException error) {
        if (!PROTOCOL_VIOLATION.equals(error.getSqlState())) {
            return error;
        }
        String problem = "The connection to the database was refused: " + error.getMessage();
        return new R2dbcTransientResourceException(
                problem,
                new StartupFailure(
                        problem,
                        "PgBouncer needs ignore_startup_parameters = extra_float_digits, and takes no options in spring.r2dbc.url."));
    }

    private Mono<Void> prepare(Connection connection) {
        return Flux.from(connection.createStatement(preparation).execute())
                .flatMap(result -> result.map(row -> Rows.flag(row, "standby")))
                .single()
                .flatMap(standby -> {
                    if (!lastWasStandby.getAndSet(standby) && standby) {
                        log.warn(STANDBY);
                    }
                    return standby ? Mono.error(new R2dbcTransientResourceException(STANDBY)) : Mono.empty();
                });
    }
}
