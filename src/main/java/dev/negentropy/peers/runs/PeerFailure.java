package dev.negentropy.peers.runs;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.access.Refusal;
import dev.negentropy.nostr.BoundedJson;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.protocol.NegentropyException;

/** Why work with a peer cannot go on, in words for an admin. */
public final class PeerFailure extends RuntimeException {

    /** What is to be done about it. */
    public enum Kind {
        /** Trying again at once may help. */
        PASSING,
        /** It will not. */
        LASTING,
        /** We have stopped the work ourselves. */
        STOPPED
    }

    public static final int POLICY_VIOLATION = 1008;
    private static final int LONGEST_DETAIL = 300;

    private final Kind kind;
    private final String reason;

    private PeerFailure(Kind kind, String reason) {
        super(reason, null, false, false);
        this.kind = kind;
        this.reason = reason;
    }

    public static PeerFailure passing(String reason) {
        return new PeerFailure(Kind.PASSING, reason);
    }

    public static PeerFailure lasting(String reason) {
        return new PeerFailure(Kind.LASTING, reason);
    }

    public static PeerFailure stopped(String reason) {
        return new PeerFailure(Kind.STOPPED, reason);
    }

    /** Explains an HTTP answer that is no success. */
    public static PeerFailure ofAnswer(int status, String body) {
        String detail;
        try {
            detail = new BoundedJson(32)
                    .read(body.getBytes(UTF_8))
                    .path("detail")
                    .asString("");
        } catch (InvalidInput notAProblem) {
            detail = "";
        }
        return refused(status, printable(detail));
    }

    /** Makes a peer's text safe for a log line and a text column. */
    public static String printable(String text) {
        return text.substring(0, Math.min(text.length(), LONGEST_DETAIL))
                .replaceAll("[\\p{Cc}\\p{Cs}\\p{Zl}\\p{Zp}]", " ");
    }

    /** Takes an HTTP status, or the one with which a WebSocket was closed. */
    static PeerFailure refused(int status, String detail) {
        boolean mayPass = status == 429 || status / 100 == 5 || (status >= 1000 && status != POLICY_VIOLATION);
        return new PeerFailure(
                mayPass ? Kind.PASSING : Kind.LASTING,
                "The peer answered " + status + (status / 100 == 3 ? ", and redirects are not followed" : "")
                        + (detail.isEmpty() ? "" : ": " + detail));
    }

    /** Explains any error that a worker meets. */
    public static PeerFailure of(Throwable error) {
        if (error instanceof PeerFailure failure) {
            return failure;
        }
        if (error instanceof NegentropyException.BadMessage || error instanceof InvalidInput) {
            return lasting("The peer broke the protocol: " + error.getMessage());
        }
        Refusal refusal = Refusal.of(error);
        return new PeerFailure(refusal.isOurFault() ? Kind.PASSING : Kind.LASTING, "On our side: " + refusal.reason());
    }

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
