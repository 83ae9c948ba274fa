package dev.negentropy.session;

import dev.negentropy.protocol.Negentropy;
import dev.negentropy.protocol.Storage;
import org.springframework.boot.context.properties.ConfigurationProperties;

/**
 * How the service answers protocol messages, which {@code application.yml} explains.
 *
 * @param planned whether to plan replies, or to write the reference implementation's
 */
@ConfigurationProperties("negentropy.replies")
record ReplySettings(boolean planned) {

    Negentropy responder(Storage storage, int frameSizeLimit) {
        return planned
                ? Negentropy.planningResponder(storage, frameSizeLimit)
                : new Negentropy(storage, frameSizeLimit);
    }
}
