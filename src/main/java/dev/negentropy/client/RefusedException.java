package dev.negentropy.client;

import java.io.IOException;
import java.net.http.WebSocketHandshakeException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The service declined to reconcile, or to go on. */
public final class RefusedException extends IOException {

    private static final Pattern CLOSE_REASON = Pattern.compile("([a-z_]+): (.*)", Pattern.DOTALL);

    private final String code;

    private RefusedException(String code, String detail) {
        super(detail);
        this.code = code;
    }

    /** Returns the service's stable name for the cause, such as {@code set_not_found} or {@code unauthenticated}. */
    public String code() {
        return code;
    }

    static IOException ofClose(int status, String reason) {
        Matcher parts = CLOSE_REASON.matcher(reason);
        return parts.matches()
                ? new RefusedException(parts.group(1), parts.group(2))
                : new IOException(
                        ("The service closed the socket early, with status " + status + " " + reason).strip());
    }

    static IOException ofHandshake(WebSocketHandshakeException failure) {
        int status = failure.getResponse().statusCode();
        return switch (status) {
            case 401 -> new RefusedException("unauthenticated", "The service does not accept the token");
            case 403 -> new RefusedException("forbidden", "The service refuses this caller");
            case 404 -> new RefusedException("not_found", "The URL is not that of a set");
            default -> new IOException("The WebSocket handshake was answered with status " + status, failure);
        };
    }
}
