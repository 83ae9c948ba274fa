package dev.negentropy.client;

import dev.negentropy.client.http.Problem;
import java.io.IOException;
import java.net.http.WebSocketHandshakeException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The service refused a request, or ended one that was in progress. The message is for people, and {@link #code} for
 * programs.
 *
 * <pre>{@code
 * try {
 *     orders.reconcile(local);
 * } catch (RefusedException e) {
 *     if (!e.code().equals("set_not_found")) {
 *         throw e;
 *     }
 *     orders.add(localRecords);
 * }
 * }</pre>
 */
public final class RefusedException extends IOException {

    private static final Pattern CLOSE_REASON = Pattern.compile("([a-z_]+): (.*)", Pattern.DOTALL);

    /** The service's name for the cause. */
    private final String code;

    /** The HTTP status, or the WebSocket close status. */
    private final int status;

    private RefusedException(int status, String code, String detail) {
        super(detail);
        this.status = status;
        this.code = code;
    }

    /** {@return the service's stable name for the cause, such as {@code set_not_found} or {@code unauthenticated}} */
    public String code() {
        return code;
    }

    /** {@return the HTTP status, or the status from 1000 up with which the service closed a WebSocket} */
    public int status() {
        return status;
    }

    static RefusedException of(Problem problem) {
        return new RefusedException(problem.status(), problem.code(), problem.detail());
    }

    /** For a write that is not sent, because the service would refuse it. */
    static RefusedException quotaExceeded(long quotaBytes) {
        return new RefusedException(
                413,
                "quota_exceeded",
                "With these records, the set would be over its quota of " + quotaBytes + " bytes (quotaBytes)");
    }

    static IOException ofClose(int status, String reason) {
        Matcher parts = CLOSE_REASON.matcher(reason);
        return parts.matches()
                ? new RefusedException(status, parts.group(1), parts.group(2))
                : new IOException(
                        ("The service closed the socket early, with status " + status + " " + reason).strip());
    }

    static IOException ofHandshake(WebSocketHandshakeException failure) {
        int status = failure.getResponse().statusCode();
        return switch (status) {
            case 401 -> new RefusedException(status, "unauthenticated", "The service does not accept the token");
            case 403 -> new RefusedException(status, "forbidden", "The service refuses this caller");
            case 404 -> new RefusedException(status, "not_found", "The URL is not that of a set");
            default -> new IOException("The WebSocket handshake was answered with status " + status, failure);
        };
    }
}
