package dev.negentropy.relay.store;

import dev.negentropy.access.RequestContext;
import dev.negentropy.nostr.Event;

/**
 * A rule about which events the relay wants, checked after the write policies. Unlike those, it cannot stop an author
 * from deleting what is stored.
 */
public interface IntakeRule {

    /** Throws a refusal if the event is not wanted. It must not block. */
    void check(RequestContext context, Event event);
}
