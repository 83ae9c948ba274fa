package dev.negentropy.access;

import dev.negentropy.database.Outages;
import dev.negentropy.nostr.InvalidInput;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.NestedExceptionUtils;

/**
 * A rejected request, with a stable code for programs and a reason for people.
 *
 * <p>A policy throws one to reject a request. The client receives it as HTTP problem details, a relay message or a
 * WebSocket close reason, so it must contain no secret. It has no stack trace, and its methods return copies.
 *
 * <pre>{@code
 * throw new Refusal(Refusal.Code.BLOCKED, "Reactions are not accepted");
 * }</pre>
 */
public final class Refusal extends RuntimeException {

    private static final Logger log = LoggerFactory.getLogger(Refusal.class);

    /** Why a request was rejected. The lower-case names are part of the API, and docs/errors.md explains each. */
    public enum Code {
        /** A parameter, a field or the body's encoding is malformed. */
        INVALID_REQUEST,
        /** A record is malformed. */
        INVALID_RECORD,
        /** A protocol message is malformed. */
        INVALID_MESSAGE,
        /** A Nostr event is malformed, or its signature is wrong. */
        INVALID_EVENT,
        /** The credential is missing, wrong, expired or revoked. */
        UNAUTHENTICATED,
        /** The caller is known, and lacks the right. */
        FORBIDDEN,
        /** The caller or the content is banned, deleted or not accepted. */
        BLOCKED,
        /** There is no such route or resource. */
        NOT_FOUND,
        /** There is no such set. */
        SET_NOT_FOUND,
        /** There is no such open session. */
        SESSION_NOT_FOUND,
        /** The route does not take this HTTP method. */
        METHOD_NOT_ALLOWED,
        /** The route cannot answer in a type that the caller accepts. */
        NOT_ACCEPTABLE,
        /** The route does not take a body of this type. */
        UNSUPPORTED_MEDIA_TYPE,
        /** The body stopped arriving. */
        REQUEST_TIMEOUT,
        /** The change conflicts with the current state. */
        CONFLICT,
        /** The id exists with another timestamp or payload. */
        RECORD_CONFLICT,
        /** A feed or subscription cannot go on without a gap. */
        CHANGES_EXPIRED,
        /** A size limit is exceeded. */
        TOO_LARGE,
        /** A storage quota is exceeded. */
        QUOTA_EXCEEDED,
        /** The limit on open sessions is reached. */
        TOO_MANY_SESSIONS,
        /** A rate limit is exceeded. */
        RATE_LIMITED,
        /** The index would not fit in the memory budget even alone. */
        INDEX_TOO_LARGE,
        /** Open sessions hold the memory that the index needs. */
        INDEX_MEMORY_BUSY,
        /** PostgreSQL is unreachable or saturated. */
        DATABASE_UNAVAILABLE,
        /** The JWT issuer's keys cannot be fetched. */
        ISSUER_UNAVAILABLE,
        /** The service has a fault, which its log explains. */
        INTERNAL_ERROR,
        /** A condition such as {@code If-Match} does not hold. */
        PRECONDITION_FAILED,
        /** The caller already uses its share of something that all callers use. */
        SHARE_EXCEEDED;

        /** {@return the lower-case name, which is the {@code code} that clients see} */
        public String text() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** The cause, for programs. */
    private final Code code;
    /** The cause, for people. */
    private final String reason;
    /** Further facts, by name. */
    private final Map<String, Object> details;

    /**
     * Creates a refusal with no details.
     *
     * @param code the cause, which decides the HTTP status and the relay message's prefix
     * @param reason one sentence for the client, which names the cause
     */
    public Refusal(Code code, String reason) {
        this(code, reason, Map.of());
    }

    private Refusal(Code code, String reason, Map<String, Object> details) {
        // A refusal is an expected result, so it needs no stack trace.
        super(reason, null, false, false);
        this.code = code;
        this.reason = reason;
        this.details = details;
    }

    /**
     * {@return an {@code invalid_request} refusal of one value}
     *
     * @param field the field or parameter that held the value
     * @param reason what is wrong with it
     */
    public static Refusal invalid(String field, String reason) {
        return new Refusal(Code.INVALID_REQUEST, reason).with("field", field);
    }

    /**
     * Converts any error to what a client may see. An unexpected error is logged, and its message is not disclosed.
     *
     * @param error the error, whose causes are searched too
     * @return the refusal among its causes, or else {@code invalid_request}, {@code database_unavailable} or {@code
     *     internal_error}
     */
    public static Refusal of(Throwable error) {
        for (Throwable cause = error; cause != null; cause = cause.getCause()) {
            if (cause instanceof Refusal refusal) {
                return refusal;
            }
            if (cause instanceof InvalidInput invalid) {
                return new Refusal(Code.INVALID_REQUEST, invalid.reason());
            }
        }
        Optional<String> timeLimit = Outages.timeLimit(error);
        if (timeLimit.isPresent()) {
            return new Refusal(
                            Code.DATABASE_UNAVAILABLE,
                            "The database cancelled a query that exceeded its " + timeLimit.get())
                    .with("setting", timeLimit.get());
        }
        if (Outages.caused(error)) {
            log.debug(
                    "The database is unavailable: {}",
                    NestedExceptionUtils.getMostSpecificCause(error).toString());
            return new Refusal(Code.DATABASE_UNAVAILABLE, "The database is unavailable. Try again shortly");
        }
        log.error("A request failed", error);
        return new Refusal(Code.INTERNAL_ERROR, "The request failed for a reason that the service's log gives");
    }

    /**
     * Makes a client's text safe to include in a reason.
     *
     * @param text any text
     * @return the text in quotes, cut to 80 characters, with control characters replaced
     */
    public static String quote(String text) {
        return InvalidInput.quote(text);
    }

    /**
     * {@return a copy with one more detail}
     *
     * @param name the detail's name. HTTP clients see {@code field}, {@code id} and {@code setting}, which must be
     *     strings, and {@code line} and {@code limit}, which must be longs
     * @param value its value
     */
    public Refusal with(String name, Object value) {
        Map<String, Object> more = new LinkedHashMap<>(details);
        more.put(name, value);
        return new Refusal(code, reason, Collections.unmodifiableMap(more));
    }

    /**
     * {@return a copy with another code}
     *
     * @param other the new code
     */
    public Refusal as(Code other) {
        return new Refusal(other, reason, details);
    }

    /**
     * {@return a copy that names a line of the request's body, in the reason and as a detail}
     *
     * @param line counted from 1
     */
    public Refusal onLine(long line) {
        return new Refusal(code, "Line " + line + ": " + reason, details).with("line", line);
    }

    /** {@return whether the cause lies in the service, so that the same request may succeed when retried} */
    public boolean isOurFault() {
        return code == Code.DATABASE_UNAVAILABLE || code == Code.INDEX_MEMORY_BUSY || code == Code.INTERNAL_ERROR;
    }

    /** {@return the cause, for programs} */
    public Code code() {
        return code;
    }

    /** {@return the cause, for people} */
    public String reason() {
        return reason;
    }

    /** {@return the details added by {@link #with}, as an unmodifiable map} */
    public Map<String, Object> details() {
        return details;
    }
}
