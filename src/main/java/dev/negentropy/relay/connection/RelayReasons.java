package dev.negentropy.relay.connection;

import dev.negentropy.access.Refusal;
import dev.negentropy.relay.spam.ProofOfWork;

/** Formats refusals as NIP-01 specifies: a machine-readable prefix, then a sentence. */
public final class RelayReasons {

    private RelayReasons() {}

    public static String of(Refusal refusal) {
        String prefix = switch (refusal.code()) {
            case INVALID_REQUEST, INVALID_MESSAGE, INVALID_EVENT, TOO_LARGE -> "invalid";
            case UNAUTHENTICATED -> "auth-required";
            case FORBIDDEN -> "restricted";
            case BLOCKED -> ProofOfWork.caused(refusal) ? "pow" : "blocked";
            case INDEX_TOO_LARGE, QUOTA_EXCEEDED -> "blocked";
            case TOO_MANY_SESSIONS, RATE_LIMITED, INDEX_MEMORY_BUSY -> "rate-limited";
            case SESSION_NOT_FOUND -> "closed";
            default -> "error";
        };
        return prefix + ": " + refusal.reason();
    }
}
