package dev.negentropy.session;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.limits.Limit;
import dev.negentropy.access.limits.Limits;
import dev.negentropy.database.Rows;
import dev.negentropy.database.Tenant;
import dev.negentropy.protocol.Negentropy;
import dev.negentropy.protocol.NegentropyException;
import dev.negentropy.protocol.Storage;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Clock;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/** Answers protocol messages from every transport. It holds the sessions, limits their number and expires idle ones. */
@Service
public class SessionService {

    private static final Logger log = LoggerFactory.getLogger(SessionService.class);

    private final IndexCache indexes;
    private final Limits limits;
    private final ReplySettings replies;
    private final Clock clock;
    private final Timer responding;
    private final Counter received;
    private final Counter sent;

    private final Map<String, Session> sessions = new ConcurrentHashMap<>();

    /** Also counts sessions that are still waiting for their index. */
    private final Semaphore slots;

    private final SessionShares shares;

    SessionService(IndexCache indexes, Limits limits, ReplySettings replies, Clock clock, MeterRegistry meters) {
        this.indexes = indexes;
        this.limits = limits;
        this.replies = replies;
        this.clock = clock;
        this.slots = new Semaphore(limits.sessions());
        this.shares = new SessionShares(indexes);
        this.responding = meters.timer("negentropy.rounds");
        this.received = meters.counter("negentropy.protocol.bytes", "direction", "in");
        this.sent = meters.counter("negentropy.protocol.bytes", "direction", "out");
        meters.gaugeMapSize("negentropy.sessions.open", List.of(), sessions);
    }

    /** Opens a session on the view as it is now. A null frame size limit asks for the default, and 0 for the most. */
    public Mono<Session> open(RequestContext owner, View view, @Nullable Long frameSizeLimit) {
        return makingRoom(Mono.deferContextual(context -> {
            int limit = frameSizeLimit(frameSizeLimit);
            Tenant tenant = Tenant.of(context);
            takeSlot(tenant);
            Lease lease = indexes.lease(view.source(), tenant);
            // Success and cancellation can race. Only the first decides whether the slot and the lease are kept or
            // released.
            AtomicBoolean decided = new AtomicBoolean();
            Runnable abandon = () -> {
                if (decided.compareAndSet(false, true)) {
                    lease.close();
                    slots.release();
                }
            };
            return lease.index()
                    .flatMap(index -> indexes.work()
                            .open(index, view)
                            .map(items -> new Session(
                                    owner,
                                    tenant,
                                    view,
                                    index,
                                    items.size(),
                                    limit,
                                    lease,
                                    clock.instant(),
                                    nextExpiry())))
                    .filter(session -> decided.compareAndSet(false, true))
                    .doOnNext(session -> {
                        shares.add(session);
                        sessions.put(session.id(), session);
                    })
                    .doOnError(error -> abandon.run())
                    .doFinally(signal -> abandon.run());
        }));
    }

    private void takeSlot(Tenant tenant) {
        while (!slots.tryAcquire()) {
            Refusal full = limits.sessionLimit()
                    .exceeded(Refusal.Code.TOO_MANY_SESSIONS, "With this one, the number of sessions");
            displace(
                    shares.toEndForSlot(tenant).orElseThrow(() -> full),
                    Refusal.Code.TOO_MANY_SESSIONS,
                    limits.sessionLimit());
        }
    }

    /** Runs work that needs an index, and again each time that a tenant with more has had to give up memory for it. */
    private <T> Mono<T> makingRoom(Mono<T> work) {
        return Mono.deferContextual(context ->
                work.retryWhen(Retry.indefinitely().filter(error -> {
                    List<Session> ending = MemoryBudget.wanted(error)
                            .map(bytes -> shares.toEndForMemory(Tenant.of(context), bytes))
                            .orElse(List.of());
                    ending.forEach(
                            session -> displace(session, Refusal.Code.INDEX_MEMORY_BUSY, limits.indexMemoryLimit()));
                    return !ending.isEmpty();
                })));
    }

    private void displace(Session session, Refusal.Code code, Limit limit) {
        end(session, new Refusal(code, "The session was ended for a caller that has less of " + limit.setting()));
    }

    /** Answers a message on the session's snapshot. A malformed one is refused, and leaves the session as it was. */
    public Mono<byte[]> respond(Session session, byte[] message) {
        return Rows.onDemand(Mono.defer(() -> indexes.work().run(use(session), tenant -> {
            // The session may have ended while this waited for its turn.
            Index snapshot = use(session);
            byte[] reply = answer(snapshot, tenant, session.view(), session.frameSizeLimit(), message);
            session.countRound(message.length, reply.length);
            return reply;
        })));
    }

    private Index use(Session session) {
        session.authorization().verify();
        return session.use(nextExpiry()).orElseThrow(() -> notFound(session.id()));
    }

    private byte[] answer(Index index, Tenant tenant, View view, int frameSizeLimit, byte[] message) {
        long start = System.nanoTime();
        try {
            Storage items = index.openToAnswer(tenant, view.narrowing(), message, replies.planned());
            byte[] reply = replies.responder(items, frameSizeLimit).respond(message);
            responding.record(System.nanoTime() - start, TimeUnit.NANOSECONDS);
            received.increment(message.length);
            sent.increment(reply.length);
            return reply;
        } catch (NegentropyException.BadMessage e) {
            throw new Refusal(Refusal.Code.INVALID_MESSAGE, String.valueOf(e.getMessage()));
        }
    }

    /** Answers one message on the view as it is now, and keeps nothing. */
    public Mono<byte[]> respondOnce(View view, @Nullable Long frameSizeLimit, byte[] message) {
        return Mono.fromSupplier(() -> frameSizeLimit(frameSizeLimit))
                .flatMap(limit -> makingRoom(indexes.withIndex(
                        view.source(), (index, tenant) -> answer(index, tenant, view, limit, message))));
    }

    public int count() {
        return sessions.size();
    }

    public List<Session.Overview> busiest(int limit) {
        return sessions.values().stream()
                .map(Session::overview)
                .sorted(Comparator.comparingLong(open -> -open.status().bytesOut()))
                .limit(limit)
                .toList();
    }

    /** Reads a protocol message that travels as hex. */
    public static byte[] parseHex(String hex) {
        try {
            return HexFormat.of().parseHex(hex);
        } catch (IllegalArgumentException e) {
            throw new Refusal(
                    Refusal.Code.INVALID_MESSAGE, "A protocol message sent as text must be pairs of hex digits");
        }
    }

    /** Frees the session's snapshot. Closing it again does nothing. */
    public void close(Session session) {
        end(session, null);
    }

    @Scheduled(fixedDelay = 1, timeUnit = TimeUnit.SECONDS)
    void endIdleAndRevoked() {
        Instant now = clock.instant();
        for (Session session : sessions.values()) {
            try {
                session.authorization().verify();
                if (session.hasExpired(now)) {
                    throw new Refusal(Refusal.Code.SESSION_NOT_FOUND, "The session expired " + afterIdleTime());
                }
            } catch (RuntimeException e) {
                end(session, Refusal.of(e));
            }
        }
    }

    private void end(Session session, @Nullable Refusal reason) {
        shares.remove(session);
        if (sessions.remove(session.id(), session)) {
            log.atDebug().log(() -> "span=reconciliation " + session.describe(clock.instant()));
            slots.release();
            session.end(reason);
        }
    }

    private int frameSizeLimit(@Nullable Long asked) {
        Limit largest = limits.maxFrameSizeLimit();
        if (asked == null) {
            return Math.toIntExact(limits.frameSize().toBytes());
        }
        if (asked > largest.most()) {
            throw largest.exceeded(Refusal.Code.INVALID_REQUEST, "frameSizeLimit")
                    .with("field", "frameSizeLimit");
        }
        if (asked != 0 && asked < Negentropy.MIN_FRAME_SIZE_LIMIT) {
            throw Refusal.invalid(
                    "frameSizeLimit",
                    "frameSizeLimit is 0 or at least " + Negentropy.MIN_FRAME_SIZE_LIMIT + ", not " + asked);
        }
        return asked == 0 ? largest.asInt() : asked.intValue();
    }

    private Instant nextExpiry() {
        return clock.instant().plus(limits.sessionIdle()).truncatedTo(ChronoUnit.MILLIS);
    }

    Refusal notFound(String id) {
        return new Refusal(
                Refusal.Code.SESSION_NOT_FOUND,
                "There is no open session " + Refusal.quote(id) + ". Sessions expire " + afterIdleTime());
    }

    private String afterIdleTime() {
        return "after " + limits.sessionIdle().toSeconds() + " s without a message (negentropy.limits.session-idle)";
    }
}
