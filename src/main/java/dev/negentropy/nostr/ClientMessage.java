package dev.negentropy.nostr;

import java.util.List;
import java.util.Optional;

/** What a client can say to a relay. */
public sealed interface ClientMessage {

    /** EVENT. */
    record Publish(Event event) implements ClientMessage {}

    /** AUTH (NIP-42). */
    record Auth(Event event) implements ClientMessage {}

    /** REQ. */
    record Subscribe(String id, List<Filter> filters) implements ClientMessage {}

    /** CLOSE. */
    record Unsubscribe(String id) implements ClientMessage {}

    /** COUNT (NIP-45). */
    record Count(String id, List<Filter> filters) implements ClientMessage {}

    /** NEG-OPEN (NIP-77), with the first protocol message in hex. */
    record SyncOpen(String id, List<Filter> filters, String hex) implements ClientMessage {}

    /** NEG-MSG. */
    record SyncNext(String id, String hex) implements ClientMessage {}

    /** NEG-CLOSE. */
    record SyncClose(String id) implements ClientMessage {}

    /** Not in any NIP, but some clients send it to keep the connection busy. */
    record Ping() implements ClientMessage {}

    /**
     * A message that could not be read.
     *
     * @param verb as much as could be made out, or empty
     * @param id the event or subscription that it was about, if that could be made out
     */
    record Malformed(String verb, Optional<String> id, String reason) implements ClientMessage {}
}
