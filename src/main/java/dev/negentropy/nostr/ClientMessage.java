package dev.negentropy.nostr;

import java.util.List;
import java.util.Optional;

/** A message from a client to a relay. */
public sealed interface ClientMessage {

    /** Returns the reply that the sender is waiting for, if any. */
    default Optional<Awaited> awaited() {
        return Optional.empty();
    }

    /** EVENT. */
    record Publish(Event event) implements ClientMessage {
        @Override
        public Optional<Awaited> awaited() {
            return Awaited.of("EVENT", event.id().toHex());
        }
    }

    /** AUTH (NIP-42). */
    record Auth(Event event) implements ClientMessage {
        @Override
        public Optional<Awaited> awaited() {
            return Awaited.of("AUTH", event.id().toHex());
        }
    }

    /** REQ. */
    record Subscribe(String id, List<Filter> filters) implements ClientMessage {
        @Override
        public Optional<Awaited> awaited() {
            return Awaited.of("REQ", id);
        }
    }

    /** CLOSE. */
    record Unsubscribe(String id) implements ClientMessage {}

    /** COUNT (NIP-45). */
    record Count(String id, List<Filter> filters) implements ClientMessage {
        @Override
        public Optional<Awaited> awaited() {
            return Awaited.of("COUNT", id);
        }
    }

    /** HIDDEN, which asks what the relay's rules hide from this client. */
    record AskHidden(String id, List<Filter> filters) implements ClientMessage {
        @Override
        public Optional<Awaited> awaited() {
            return Awaited.of(Hidden.VERB, id);
        }
    }

    /** NEG-OPEN (NIP-77), with the first protocol message in hex. */
    record SyncOpen(String id, List<Filter> filters, String hex) implements ClientMessage {
        @Override
        public Optional<Awaited> awaited() {
            return Awaited.of("NEG-OPEN", id);
        }
    }

    /** NEG-MSG. */
    record SyncNext(String id, String hex) implements ClientMessage {
        @Override
        public Optional<Awaited> awaited() {
            return Awaited.of("NEG-MSG", id);
        }
    }

    /** NEG-CLOSE. */
    record SyncClose(String id) implements ClientMessage {}

    /** Not in any NIP, but some clients send it as a keep-alive. */
    record Ping() implements ClientMessage {}

    /** A message that could not be parsed, with the reply that its sender awaits, if that could be determined. */
    record Malformed(Optional<Awaited> awaited, String reason) implements ClientMessage {}
}
