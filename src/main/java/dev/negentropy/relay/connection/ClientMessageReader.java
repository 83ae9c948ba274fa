package dev.negentropy.relay.connection;

import dev.negentropy.access.RequestContext;
import dev.negentropy.access.limits.RateLimits;
import dev.negentropy.nostr.BoundedJson;
import dev.negentropy.nostr.ClientMessage;
import dev.negentropy.nostr.ClientMessageParser;
import org.springframework.stereotype.Component;

/** Parses a client's messages, and counts them against its rate limit. */
@Component
class ClientMessageReader {
    private final ClientMessageParser parser;
    private final RateLimits rates;

    ClientMessageReader(BoundedJson json, RateLimits rates) {
        this.parser = new ClientMessageParser(json);
        this.rates = rates;
    }

    /** Never throws, and is separate from {@link #checkRate} because a refusal needs the message's id. */
    ClientMessage parse(byte[] text) {
        return parser.parse(text);
    }

    /** Counts a message that will be answered, and throws a refusal if it is over the limit. */
    void checkRate(RequestContext context, ClientMessage message) {
        if (message.awaited().isPresent() || message instanceof ClientMessage.Malformed) {
            rates.countMessage(context);
        }
    }
}
