package dev.negentropy.access;

import dev.negentropy.database.Outages;
import dev.negentropy.nostr.InvalidInput;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.NestedExceptionUtils;

/** A request that we decline, with a stable code for programs and a sentence that names the cause for people. */
public final class Refusal extends RuntimeException {

    private static final Logger log = LoggerFactory.getLogger(Refusal.class);

    /** Why a request was declined. The lower-case names are part of the API. */
    public enum Code {
        INVALID_REQUEST,
        INVALID_RECORD,
        INVALID_MESSAGE,
        INVALID_EVENT,
        UNAUTHENTICATED,
        FORBIDDEN,
        BLOCKED,
        NOT_FOUND,
        SET_NOT_FOUND,
        SESSION_NOT_FOUND,
        METHOD_NOT_ALLOWED,
        NOT_ACCEPTABLE,
        UNSUPPORTED_MEDIA_TYPE,
        REQUEST_TIMEOUT,
        CONFLICT,
        RECORD_CONFLICT,
        CHANGES_EXPIRED,
        TOO_LARGE,
        QUOTA_EXCEEDED,
        TOO_MANY_SESSIONS,
        RATE_LIMITED,
        INDEX_TOO_LARGE,
        INDEX_MEMORY_BUSY,
        DATABASE_UNAVAILABLE,
        ISSUER_UNAVAILABLE,
        INTERNAL_ERROR;

        public String text() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    private final Code code;
    private final String reason;
    private final Map<String, Object> details;

    public Refusal(Code code, String reason) {
        this(code, reason, Map.of());
    }

    private Refusal(Code code, String reason, Map<String, Object> details) {
        // A refusal is an answer, not a fault, so it has no use for a stack trace.
        super(reason, null, false, false);
        this.code = code;
        this.reason = reason;
        this.details = details;
    }

    /** Refuses a value, naming the field or parameter that held it. */
    public static Refusal invalid(String field, String reason) {
        return new Refusal(Code.INVALID_REQUEST, reason).with("field", field);
    }

    /** Returns what a client may be told of any error. One that is our own fault is logged, and told only in outline. */
    public static Refusal of(Throwable error) {
        for (Throwable cause = error; cause != null; cause = cause.getCause()) {
            if (cause instanceof Refusal refusal) {
                return refusal;
            }
            if (cause instanceof InvalidInput invalid) {
                return new Refusal(Code.INVALID_REQUEST, invalid.reason());
            }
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

    /** Quotes a client's text for use in a reason: short, and on one line. */
    public static String quote(String text) {
        return InvalidInput.quote(text);
    }

    /** Returns a copy with one more fact for programs to read. */
    public Refusal with(String name, Object value) {
        Map<String, Object> more = new LinkedHashMap<>(details);
        more.put(name, value);
        return new Refusal(code, reason, Collections.unmodifiableMap(more));
    }

    /** Returns a copy with another code. */
    public Refusal as(Code other) {
        return new Refusal(other, reason, details);
    }

    /** Returns a copy that says where in the request's body the cause lies. */
    public Refusal onLine(long line) {
        return new Refusal(code, "Line " + line + ": " + reason, details).with("line", line);
    }

    /** Tells whether the request was sound, and may succeed if it is made again. */
    public boolean isOurFault() {
        return code == Code.DATABASE_UNAVAILABLE || code == Code.INDEX_MEMORY_BUSY || code == Code.INTERNAL_ERROR;
    }

    public Code code() {
        return code;
    }

    public String reason() {
        return reason;
    }

    public Map<String, Object> details() {
        return details;
    }
}
