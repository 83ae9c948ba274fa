package dev.negentropy.access;

/**
 * Decides whether a live subscription or a change feed may be opened, after every {@link QueryPolicy} has allowed the
 * read.
 *
 * <p>It runs again for open ones whenever an admin changes a rule. Implementations must be thread-safe and must not
 * block.
 */
@FunctionalInterface
public interface SubscriptionPolicy {

    /**
     * Returns normally to allow the subscription.
     *
     * @param context the caller
     * @param selection the set or the events to follow
     * @throws Refusal to reject the subscription, or to end it if it is open
     */
    void checkSubscription(RequestContext context, Selection selection);
}
