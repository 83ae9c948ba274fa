package dev.negentropy.session;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.negentropy.access.Principal;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.enforcement.Authorization;
import dev.negentropy.database.Tenant;
import dev.negentropy.index.LiveIndex;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Negentropy;
import dev.negentropy.protocol.Storage;
import io.swagger.v3.oas.annotations.media.Schema;
import java.time.Duration;
import java.time.Instant;
import java.util.Locale;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** One client's reconciliation: a responder with its frame size limit, over a snapshot that writes do not change. */
public final class Session {

    private final String id = UUID.randomUUID().toString();
    private final RequestContext owner;
    private final Tenant tenant;
    private final IndexSource source;
    private final String subject;
    private final Authorization authorization;
    private final int frameSizeLimit;
    private final int size;
    private final Lease lease;
    private final Instant openedAt;
    private final Sinks.One<Refusal> ending = Sinks.one();

    private @Nullable Negentropy responder;
    private Instant expiresAt;
    private long rounds;
    private long bytesIn;
    private long bytesOut;

    /**
     * A session at one moment.
     *
     * @param size how many items its snapshot holds
     * @param expiresAt when it ends, unless a message comes first
     */
    @Schema(name = "Session")
    public record Status(
            String id, int size, int frameSizeLimit, Instant expiresAt, long rounds, long bytesIn, long bytesOut) {}

    /** A session as an admin sees it. */
    @Schema(name = "OpenSession")
    public record Overview(
            String subject,
            String owner,
            String transport,
            @JsonUnwrapped Status status) {}

    Session(
            RequestContext owner,
            Tenant tenant,
            View view,
            LiveIndex index,
            ReplySettings replies,
            int frameSizeLimit,
            Lease lease,
            Instant openedAt,
            Instant expiresAt) {
        this.openedAt = openedAt;
        Storage snapshot = view.narrowing().apply(index);
        this.subject = view.subject();
        this.authorization = view.authorization();
        this.owner = owner;
        this.tenant = tenant;
        this.source = view.source();
        this.frameSizeLimit = frameSizeLimit;
        this.size = snapshot.size();
        this.lease = lease;
        this.responder = replies.responder(snapshot, frameSizeLimit);
        this.expiresAt = expiresAt;
    }

    synchronized Status status() {
        return new Status(id, size, frameSizeLimit, expiresAt, rounds, bytesIn, bytesOut);
    }

    /** Emits the reason if the service ends the session, and nothing if its client does. */
    public Mono<Refusal> ending() {
        return ending.asMono();
    }

    String id() {
        return id;
    }

    Tenant tenant() {
        return tenant;
    }

    IndexSource source() {
        return source;
    }

    Lease lease() {
        return lease;
    }

    Overview overview() {
        return new Overview(
                subject, owner.describeCaller(), owner.caller().name().toLowerCase(Locale.ROOT), status());
    }

    /** Returns a line for the log. */
    synchronized String describe(Instant now) {
        return "%s ms=%d items=%d rounds=%d bytesIn=%d bytesOut=%d"
                .formatted(
                        owner.describe(), Duration.between(openedAt, now).toMillis(), size, rounds, bytesIn, bytesOut);
    }

    Authorization authorization() {
        return authorization;
    }

    boolean belongsTo(RequestContext caller) {
        return ownerOf(owner).equals(ownerOf(caller));
    }

    synchronized boolean hasExpired(Instant now) {
        return now.isAfter(expiresAt);
    }

    /** Extends the expiry and returns the responder, or nothing if the session has ended. */
    synchronized Optional<Negentropy> use(Instant nextExpiry) {
        expiresAt = nextExpiry;
        return Optional.ofNullable(responder);
    }

    synchronized void countRound(int received, int sent) {
        rounds++;
        bytesIn += received;
        bytesOut += sent;
    }

    /** Called once. */
    void end(@Nullable Refusal reason) {
        synchronized (this) {
            responder = null;
        }
        lease.close();
        ending.emitValue(reason, Sinks.EmitFailureHandler.FAIL_FAST);
    }

    /** Returns a hash of the caller's identities, which stays the same when a token is renewed. */
    static String ownerOf(RequestContext caller) {
        return Id.sha256(caller.principals().stream()
                        .map(Principal::identity)
                        .sorted()
                        .collect(Collectors.joining(" "))
                        .getBytes(UTF_8))
                .toHex();
    }
}
