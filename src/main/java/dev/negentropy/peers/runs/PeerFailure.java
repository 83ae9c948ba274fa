package dev.negentropy.peers.runs;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.access.Refusal;
import dev.negentropy.client.RefusedException;
import dev.negentropy.nostr.BoundedJson;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.protocol.NegentropyException;
import java.io.IOException;
import java.net.ProtocolException;
import java.net.http.HttpTimeoutException;
import java.net.http.WebSocketHandshakeException;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.util.concurrent.CompletionException;

/** Why a run or a live link failed, worded for an admin. */
public final class PeerFailure extends RuntimeException {

    /** Whether to retry. */
    public enum Kind {
        /** An immediate retry may succeed. */
        TRANSIENT,
        /** An immediate retry would fail too. */
        PERMANENT,
        /** The peer did not answer in time. A retry would take as long again. */
        TIMED_OUT,
        /** We cancelled the work ourselves. */
        CANCELLED
    }

    public static final int POLICY_VIOLATION = 1008;
    private static final int MAX_DETAIL_LENGTH = 300;

    private final Kind kind;
    private final String reason;

    private PeerFailure(Kind kind, String reason) {
        super(reason, null, false, false);
        this.kind = kind;
        this.reason = reason;
    }

    public static PeerFailure transientFailure(String reason) {
        return new PeerFailure(Kind.TRANSIENT, reason);
    }

    public static PeerFailure permanent(String reason) {
        return new PeerFailure(Kind.PERMANENT, reason);
    }

    public static PeerFailure cancelled(String reason) {
        return new PeerFailure(Kind.CANCELLED, reason);
    }

    public static PeerFailure timedOut(Duration timeout, String what) {
        return new PeerFailure(
                Kind.TIMED_OUT,
                "The peer did not answer within " + timeout.toSeconds() + " s (negentropy.sync.timeout): " + what);
    }

    /** Translates a failed request to one of the peer's routes. */
    static PeerFailure ofRequest(IOException error, Duration timeout) {
        String detail = sanitize(String.valueOf(error.getMessage()));
        if (error instanceof RefusedException refused) {
            return refused(refused.status(), detail);
        }
        if (error instanceof ProtocolException) {
            return permanent("The peer broke the protocol: " + detail);
        }
        return error instanceof HttpTimeoutException ? timedOut(timeout, detail) : ofConnection(error);
    }

    /** Translates a failure to connect, or a lost connection. */
    static PeerFailure ofConnection(Exception error) {
        for (Throwable cause = error; cause != null; cause = cause.getCause()) {
            if (cause instanceof PeerFailure failure) {
                return failure;
            }
            if (cause instanceof CertificateException) {
                return permanent("TLS: " + cause.getMessage());
            }
            if (cause instanceof WebSocketHandshakeException refused) {
                return ofResponse(
                        refused.getResponse().statusCode(),
                        String.valueOf(refused.getResponse().body()));
            }
        }
        Throwable cause = error instanceof CompletionException && error.getCause() != null ? error.getCause() : error;
        return transientFailure("The connection failed: " + Refusal.quote(cause.toString()));
    }

    /** Translates an HTTP error response. */
    private static PeerFailure ofResponse(int status, String body) {
        String detail;
        try {
            detail = new BoundedJson(32)
                    .read(body.getBytes(UTF_8))
                    .path("detail")
                    .asString("");
        } catch (InvalidInput notAProblem) {
            detail = "";
        }
        return refused(status, sanitize(detail));
    }

    /** Makes a peer's text safe for a log line and a text column. */
    public static String sanitize(String text) {
        return text.substring(0, Math.min(text.length(), MAX_DETAIL_LENGTH))
                .replaceAll("[\\p{Cc}\\p{Cs}\\p{Zl}\\p{Zp}]", " ");
    }

    /** Takes an HTTP status, or the one with which a WebSocket was closed. */
    private static PeerFailure refused(int status, String detail) {
        boolean retryable = status == 429 || status / 100 == 5 || (status >= 1000 && status != POLICY_VIOLATION);
        return new PeerFailure(
                retryable ? Kind.TRANSIENT : Kind.PERMANENT,
                "The peer answered " + status + (status / 100 == 3 ? ", and redirects are not followed" : "")
                        + (detail.isEmpty() ? "" : ": " + detail));
    }

    /** Translates any error that a worker catches. */
    public static PeerFailure of(Throwable error) {
        if (error instanceof PeerFailure failure) {
            return failure;
        }
        if (error instanceof NegentropyException.BadMessage || error instanceof InvalidInput) {
            return permanent("The peer broke the protocol: " + error.getMessage());
        }
        Refusal refusal = Refusal.of(error);
        return new PeerFailure(
                refusal.isOurFault() ? Kind.TRANSIENT : Kind.PERMANENT, "On our side: " + refusal.reason());
    }

    /** Returns the same failure, with its subject before the reason. */
    public PeerFailure about(String subject) {
        return new PeerFailure(kind, subject + ": " + reason);
    }

    public Kind kind() {
        return kind;
    }

    public String reason() {
        return reason;
    }
}
