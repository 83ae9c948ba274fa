package dev.negentropy.session;

import dev.negentropy.protocol.Negentropy;
import dev.negentropy.protocol.Storage;
import dev.negentropy.session.segments.SegmentReader;
import org.springframework.boot.context.properties.ConfigurationProperties;

/**
 * How the service answers protocol messages, which {@code application.yml} explains.
 *
 * @param planned whether to plan replies, or to write the reference implementation's
 */
@ConfigurationProperties("negentropy.replies")
record ReplySettings(boolean planned) {

    /** Answers a message about the part of an index's items that a view selects. */
    byte[] answer(Storage all, View view, int frameSizeLimit, byte[] message) {
        Storage items = view.narrowing().apply(all);
        if (all instanceof SegmentReader reader) {
            reader.expect(message);
            if (planned) {
                reader.cutAtSegments();
            }
        }
        Negentropy responder =
                planned ? Negentropy.planningResponder(items, frameSizeLimit) : new Negentropy(items, frameSizeLimit);
        return responder.respond(message);
    }
}
