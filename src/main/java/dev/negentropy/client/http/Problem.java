package dev.negentropy.client.http;

import java.net.ProtocolException;

/** Why a service refused.
 *
 * @param code the cause, for programs
 * @param detail the cause, for people */
public record Problem(int status, String code, String detail) {

    /** Reads a problem document. A line number is dropped: it is one of our request, which the caller has never seen. */
    public static Problem of(JsonObject document) throws ProtocolException {
        return new Problem(
                document.read("status", Integer::parseInt),
                document.text("code"),
                document.text("detail").replaceFirst("^Line \\d+: ", ""));
    }
}
