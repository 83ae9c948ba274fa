package dev.negentropy.session;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.protocol.Negentropy;
import dev.negentropy.protocol.Storage;
import io.swagger.v3.oas.annotations.media.Schema;
import java.time.Instant;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** One client's reconciliation: a responder with its frame size limit, over a snapshot that writes do not disturb. */
public final class Session {

    private final String id = UUID.randomUUID().toString();
    private final RequestContext owner;
    private final int frameSizeLimit;
    private final int size;
    private final Lease lease;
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

    Session(RequestContext owner, Storage snapshot, int frameSizeLimit, Lease lease, Instant expiresAt) {
        this.owner = owner;
        this.frameSizeLimit = frameSizeLimit;
        this.size = snapshot.size();
        this.lease = lease;
        this.responder = new Negentropy(snapshot, frameSizeLimit);
        this.expiresAt = expiresAt;
    }

    public synchronized Status status() {
        return new Status(id, size, frameSizeLimit, expiresAt, rounds, bytesIn, bytesOut);
    }

    /** Emits the reason if the service ends the session, and nothing if its client does. */
    public Mono<Refusal> ending() {
        return ending.asMono();
    }

    String id() {
        return id;
    }

    boolean belongsTo(RequestContext caller) {
        return owner.principals().equals(caller.principals());
    }

    synchronized boolean hasExpired(Instant now) {
        return now.isAfter(expiresAt);
    }

    /** Puts off the expiry and returns the responder, or nothing if the session has ended. */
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
}
