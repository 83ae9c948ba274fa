package dev.negentropy.database.pool;

import io.r2dbc.spi.Wrapped;
import org.springframework.r2dbc.core.DatabaseClient;
import reactor.core.publisher.Mono;

/** Runs {@code COPY ... FROM STDIN}, for which R2DBC has no interface. The pool's connections implement this one. */
public interface CopyIn {

    /** Once begun, the statement runs to its end whether or not it is still wanted, so the data should be small. */
    Mono<Void> copyIn(String sql, byte[] data);

    /** Runs the statement in the caller's transaction. */
    static Mono<Void> run(DatabaseClient database, String sql, byte[] data) {
        return database.inConnection(connection -> of(connection).copyIn(sql, data));
    }

    private static CopyIn of(Object connection) {
        return connection instanceof CopyIn copying ? copying : of(((Wrapped<?>) connection).unwrap());
    }
}
