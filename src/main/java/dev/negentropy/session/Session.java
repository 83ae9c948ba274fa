package dev.negentropy.session;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.negentropy.access.Principal;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.enforcement.Authorization;
import dev.negentropy.database.Tenant;
import dev.negentropy.protocol.Id;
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

/** One client's reconciliation: a frame size limit, and a snapshot that writes do not change. */
public final class Session {

    private final String id = UUID.randomUUID().toString();
    private final RequestContext owner;
    private final Tenant tenant;
    private final View view;
    private final int frameSizeLimit;
    private final int size;
    private final Lease lease;
    private final Instant openedAt;
    private final Sinks.One<Refusal> ending = Sinks.one();

    private @Nullable Index snapshot;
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
            Index snapshot,
            int size,
            int frameSizeLimit,
            Lease lease,
            Instant openedAt,
            Instant expiresAt) {
        this.openedAt = openedAt;
        this.view = view;
        this.owner = owner;
        this.tenant = tenant;
        this.frameSizeLimit = frameSizeLimit;
        this.size = size;
        this.lease = lease;
        this.snapshot = snapshot;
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

    View view() {
        return view;
    }

    IndexSource source() {
        return view.source();
    }

    int frameSizeLimit() {
        return frameSizeLimit;
    }

    Lease lease() {
        return lease;
    }

    Overview overview() {
        return new Overview(
                view.subject(), owner.describeCaller(), owner.caller().name().toLowerCase(Locale.ROOT), status());
    }

    /** Returns a line for the log. */
    synchronized String describe(Instant now) {
        return "%s ms=%d items=%d rounds=%d bytesIn=%d bytesOut=%d"
                .formatted(
                        owner.describe(), Duration.between(openedAt, now).toMillis(), size, rounds, bytesIn, bytesOut);
    }

    Authorization authorization() {
        return view.authorization();
    }

    boolean belongsTo(RequestContext caller) {
        return ownerOf(owner).equals(ownerOf(caller));
    }

    synchronized boolean hasExpired(Instant now) {
        return now.isAfter(expiresAt);
    }

    /** Extends the expiry and returns the snapshot, or nothing if the session has ended. */
    synchronized Optional<Index> use(Instant nextExpiry) {
        expiresAt = nextExpiry;
        return Optional.ofNullable(snapshot);
    }

    synchronized void countRound(int received, int sent) {
        rounds++;
        bytesIn += received;
        bytesOut += sent;
    }

    /** Called once. */
    void end(@Nullable Refusal reason) {
        synchronized (this) {
            snapshot = null;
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
