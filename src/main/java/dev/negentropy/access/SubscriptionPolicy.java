package dev.negentropy.access;

/** The stage that a live subscription or a change feed passes, after the query stage. */
@FunctionalInterface
public interface SubscriptionPolicy {

    /** Throws a {@link Refusal} to forbid the subscription. It must not block. */
    void checkSubscription(RequestContext context, Selection selection);
}
