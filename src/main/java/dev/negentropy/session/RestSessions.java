package dev.negentropy.session;

import static java.util.Objects.requireNonNull;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.limits.Limits;
import dev.negentropy.database.Outages;
import dev.negentropy.database.Rows;
import java.time.Clock;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Mono;

/**
 * REST sessions, which any replica can continue. The opening request and the totals are in the database. Each replica
 * that receives a message pins its own snapshot.
 */
@Service
public class RestSessions {

    private static final Pattern ID = Pattern.compile("[0-9a-f-]{36}");
    private static final Set<Refusal.Code> DISPLACED =
            Set.of(Refusal.Code.TOO_MANY_SESSIONS, Refusal.Code.INDEX_MEMORY_BUSY);
    private static final String OPEN = " WHERE id = :id AND owner = :owner AND expires_at > now()";

    private final SessionService sessions;
    private final DatabaseClient database;
    private final Clock clock;
    private final double idleSeconds;
    private final Map<String, Session> pinned = new ConcurrentHashMap<>();

    RestSessions(SessionService sessions, DatabaseClient database, Limits limits, Clock clock) {
        this.sessions = sessions;
        this.database = database;
        this.clock = clock;
        this.idleSeconds = limits.sessionIdle().toMillis() / 1000.0;
    }

    /** Stores a newly opened session for all replicas. The request must contain everything needed to open it again. */
    public Mono<Session.Status> share(RequestContext caller, Session session, String request) {
        Session.Status status = session.status();
        register(status.id(), session);
        return status(
                        on(status.id(), caller, """
                        INSERT INTO rest_sessions (id, owner, request, size, frame_size_limit, expires_at)
                        VALUES (:id, :owner, :request, :size, :limit, now() + make_interval(secs => :idle)) RETURNING *""")
                                .bind("request", request)
                                .bind("size", status.size())
                                .bind("limit", status.frameSizeLimit())
                                .bind("idle", idleSeconds),
                        status.id())
                .doOnError(error -> sessions.close(session));
    }

    /** Answers a message, first opening the session here from its request if it is not open here. */
    public Mono<byte[]> respond(
            RequestContext caller, String id, byte[] message, Function<String, Mono<Session>> reopen) {
        return Mono.justOrEmpty(pinned.get(id))
                .filter(session -> session.belongsTo(caller))
                .switchIfEmpty(Mono.defer(() -> on(id, caller, "SELECT request FROM rest_sessions" + OPEN)
                        .map(row -> Rows.text(row, "request"))
                        .one()
                        .switchIfEmpty(Mono.error(() -> sessions.notFound(id)))
                        .flatMap(reopen)
                        .map(session -> register(id, session))))
                .flatMap(session -> sessions.respond(session, message)
                        .delayUntil(reply -> status(
                                on(id, caller, """
                                UPDATE rest_sessions SET rounds = rounds + 1, bytes_in = bytes_in + :in, bytes_out = bytes_out + :out,
                                       size = :size, expires_at = now() + make_interval(secs => :idle)""" + OPEN + " RETURNING *")
                                        .bind("in", message.length)
                                        .bind("out", reply.length)
                                        .bind("size", session.status().size())
                                        .bind("idle", idleSeconds),
                                id)));
    }

    /** To anyone but its owner, a session does not exist. */
    public Mono<Session.Status> describe(RequestContext caller, String id) {
        return status(on(id, caller, "SELECT * FROM rest_sessions" + OPEN), id);
    }

    /** Other replicas release their snapshots when the idle timeout passes. */
    public Mono<Void> close(RequestContext caller, String id) {
        return status(on(id, caller, "DELETE FROM rest_sessions" + OPEN + " RETURNING *"), id)
                .mapNotNull(closed -> pinned.get(id))
                .doOnNext(sessions::close)
                .then();
    }

    @Scheduled(initialDelay = 30, fixedDelay = 30, timeUnit = TimeUnit.SECONDS)
    Mono<Void> deleteExpired() {
        return database.sql("DELETE FROM rest_sessions WHERE expires_at < now()")
                .then()
                .onErrorComplete(Outages::caused);
    }

    /** Returns the session to use, which is another if two messages raced to open one. */
    private Session register(String id, Session session) {
        Session earlier = pinned.putIfAbsent(id, session);
        if (earlier != null) {
            sessions.close(session);
            return earlier;
        }
        session.ending()
                // One that was idle here may be busy elsewhere, and one that had to make room may find some later.
                // One that was revoked must not be opened again.
                .filter(refusal -> !session.hasExpired(clock.instant()) && !DISPLACED.contains(refusal.code()))
                .flatMap(revoked -> database.sql("DELETE FROM rest_sessions WHERE id = :id")
                        .bind("id", id)
                        .then()
                        .onErrorComplete())
                .doFinally(signal -> pinned.remove(id, session))
                .subscribe();
        return session;
    }

    private DatabaseClient.GenericExecuteSpec on(String id, RequestContext caller, String sql) {
        if (!ID.matcher(id).matches()) {
            throw sessions.notFound(id);
        }
        return database.sql(sql).bind("id", id).bind("owner", Session.ownerOf(caller));
    }

    private Mono<Session.Status> status(DatabaseClient.GenericExecuteSpec statement, String id) {
        return statement
                .map(row -> new Session.Status(
                        id,
                        (int) Rows.number(row, "size"),
                        (int) Rows.number(row, "frame_size_limit"),
                        requireNonNull(row.get("expires_at", Instant.class)).truncatedTo(ChronoUnit.MILLIS),
                        Rows.number(row, "rounds"),
                        Rows.number(row, "bytes_in"),
                        Rows.number(row, "bytes_out")))
                .one()
                .switchIfEmpty(Mono.error(() -> sessions.notFound(id)));
    }
}
