package dev.negentropy.access;

import dev.negentropy.nostr.Event;

/** The last stage: whether a new event that matches a subscription, and that its caller may see, is sent to it. */
@FunctionalInterface
public interface BroadcastPolicy {

    /** Runs for every delivery, so it must be quick. */
    boolean mayDeliver(RequestContext context, Event event);
}
