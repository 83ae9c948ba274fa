package dev.negentropy.access;

import dev.negentropy.nostr.Event;

/**
 * The last stage: decides whether one new event is sent to one subscriber.
 *
 * <p>It sees only events that match the subscription and that no {@link ResponsePolicy} hides. It does not affect
 * queries or reconciliations. It runs for every delivery, so implementations must be fast, thread-safe and
 * non-blocking. An exception closes the subscription.
 */
@FunctionalInterface
public interface BroadcastPolicy {

    /**
     * Decides on one delivery.
     *
     * @param context the subscriber
     * @param event the new event
     * @return false to skip the event for this subscriber, who is not notified
     */
    boolean mayDeliver(RequestContext context, Event event);
}
