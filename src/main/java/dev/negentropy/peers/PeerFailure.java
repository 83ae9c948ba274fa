package dev.negentropy.peers;

import dev.negentropy.access.Refusal;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.protocol.NegentropyException;

/** Why work with a peer cannot go on, in words for an admin. */
final class PeerFailure extends RuntimeException {

    /** What is to be done about it. */
    enum Kind {
        /** Trying again at once may help. */
        PASSING,
        /** It will not. */
        LASTING,
        /** We have stopped the work ourselves. */
        STOPPED
    }

    static final int POLICY_VIOLATION = 1008;

    private final Kind kind;
    private final String reason;

    private PeerFailure(Kind kind, String reason) {
        super(reason, null, false, false);
        this.kind = kind;
        this.reason = reason;
    }

    static PeerFailure passing(String reason) {
        return new PeerFailure(Kind.PASSING, reason);
    }

    static PeerFailure lasting(String reason) {
        return new PeerFailure(Kind.LASTING, reason);
    }

    static PeerFailure stopped(String reason) {
        return new PeerFailure(Kind.STOPPED, reason);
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
    static PeerFailure of(Throwable error) {
        if (error instanceof PeerFailure failure) {
            return failure;
        }
        if (error instanceof NegentropyException.BadMessage || error instanceof InvalidInput) {
            return lasting("The peer broke the protocol: " + error.getMessage());
        }
        Refusal refusal = Refusal.of(error);
        return new PeerFailure(refusal.isOurFault() ? Kind.PASSING : Kind.LASTING, "On our side: " + refusal.reason());
    }

    PeerFailure about(String subject) {
        return new PeerFailure(kind, subject + ": " + reason);
    }

    Kind kind() {
        return kind;
    }

    String reason() {
        return reason;
    }
}
