package dev.negentropy.client.http;

import java.net.ProtocolException;
import java.util.Optional;

/** A response, read whole.
 *
 * @param body is absent if it was too long to take */
public record Answer(int status, Optional<byte[]> body) {

    public boolean isSuccess() {
        return status / 100 == 2;
    }

    /** Returns the body, unless it was too long to take. */
    public byte[] bytes() throws ProtocolException {
        return body.orElseThrow(() -> new ProtocolException("The answer is too long to take"));
    }

    /** Returns why the request failed. A proxy's error page is no problem document, so then only its status is known. */
    public Problem problem() {
        try {
            return Problem.of(JsonObject.parse(bytes()));
        } catch (ProtocolException notAProblem) {
            return new Problem(status, "unexpected_status", "The answer has the status " + status);
        }
    }
}
