package dev.negentropy.database.pool;

import static java.util.Objects.requireNonNull;

import dev.negentropy.database.Outages;
import io.r2dbc.postgresql.api.PostgresqlConnection;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Statement;
import io.r2dbc.spi.ValidationDepth;
import io.r2dbc.spi.Wrapped;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * One loan of a connection. When a subscriber cancels, the driver only discards the rows, and PostgreSQL runs the query
 * to its end. So this tracks statements, and cancels an unfinished one in the server before a rollback or the return to
 * the pool.
 */
final class BorrowedConnection {

    private static final Logger log = LoggerFactory.getLogger(BorrowedConnection.class);

    /** A cancel request takes a new connection, which costs more than letting a short query finish. */
    private static final Duration GRACE = Duration.ofMillis(100);

    private static final Duration CANCEL_TIMEOUT = Duration.ofSeconds(5);

    private final Connection pooled;
    private final PostgresqlConnection driver;
    private final Disposable permit;

    /** Executions and results that have been subscribed to, and have neither completed nor failed. */
    private final AtomicInteger unfinished = new AtomicInteger();

    /** The end of the last COPY. Any other statement in the middle of one would break the connection. */
    private volatile Mono<Void> copied = Mono.empty();

    private BorrowedConnection(Connection pooled, Disposable permit) {
        this.pooled = pooled;
        this.driver = (PostgresqlConnection)
                (pooled instanceof PostgresqlConnection ? pooled : ((Wrapped<?>) pooled).unwrap());
        this.permit = permit;
    }

    /** Wraps a connection. Closing it disposes the permit. */
    static Connection of(Connection pooled, Disposable permit) {
        BorrowedConnection loan = new BorrowedConnection(pooled, permit);
        return (Connection) Proxy.newProxyInstance(
                BorrowedConnection.class.getClassLoader(),
                new Class<?>[] {Connection.class, Wrapped.class, CopyIn.class},
                (proxy, method, arguments) -> switch (method.getName()) {
                    case "close" -> loan.close();
                    case "rollbackTransaction" -> loan.rollBack();
                    case "createStatement" -> loan.tracked(call(pooled, method, arguments));
                    case "copyIn" -> loan.copyIn((String) arguments[0], (byte[]) arguments[1]);
                    case "equals" -> proxy == arguments[0];
                    default -> call(pooled, method, arguments);
                });
    }

    private Mono<Void> copyIn(String sql, byte[] data) {
        return Mono.defer(() -> {
            Mono<Void> copying = driver.copyIn(sql).from(data).build().then().cache();
            copied = copying.onErrorComplete();
            return copying;
        });
    }

    private Mono<Void> close() {
        return cancelUnfinished()
                .then(Mono.defer(() -> Mono.from(pooled.close())))
                .doFinally(signal -> permit.dispose());
    }

    /** The server rolls back for a connection that is lost, and the caller should see the error that came first. */
    private Mono<Void> rollBack() {
        return cancelUnfinished()
                .then(Mono.defer(() -> Mono.from(pooled.rollbackTransaction())))
                .doOnError(
                        Outages::caused,
                        error -> log.debug("A transaction ended with its connection: {}", error.toString()))
                .onErrorComplete(Outages::caused);
    }

    /** Completes once the server is idle and no cancel request is under way, which could hit the next borrower's query. */
    private Mono<Void> cancelUnfinished() {
        return Mono.defer(() -> {
            if (unfinished.getAndSet(0) <= 0) {
                return copied;
            }
            // It is answered only after the statements before it.
            Mono<Boolean> idle =
                    driver.validate(ValidationDepth.REMOTE).thenReturn(true).cache();
            Mono<Boolean> cancelling = driver.cancelRequest()
                    .timeout(CANCEL_TIMEOUT)
                    .onErrorComplete()
                    .thenReturn(false);
            return idle.timeout(GRACE, cancelling)
                    .repeat()
                    .takeUntil(isIdle -> isIdle)
                    .then();
        });
    }

    /** Wraps statements, their results and the publishers of both. */
    private @Nullable Object tracked(@Nullable Object value) {
        if (value instanceof Statement || value instanceof Result) {
            return Proxy.newProxyInstance(
                    BorrowedConnection.class.getClassLoader(),
                    new Class<?>[] {value instanceof Statement ? Statement.class : Result.class},
                    (proxy, method, arguments) -> {
                        Object returned = call(value, method, arguments);
                        return returned == value ? proxy : tracked(returned);
                    });
        }
        if (value instanceof Publisher<?> publisher) {
            return Flux.<Object>from(publisher)
                    .map(each -> each instanceof Result ? requireNonNull(tracked(each)) : each)
                    .doOnSubscribe(subscription -> unfinished.incrementAndGet())
                    .doOnTerminate(unfinished::decrementAndGet);
        }
        return value;
    }

    private static @Nullable Object call(Object target, Method method, Object @Nullable [] arguments) throws Throwable {
        try {
            return method.invoke(target, arguments);
        } catch (InvocationTargetException e) {
            throw e.getTargetException();
        }
    }
}
