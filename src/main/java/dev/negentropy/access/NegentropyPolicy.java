package dev.negentropy.access;

/**
 * Decides whether a reconciliation may be opened, after every {@link QueryPolicy} has allowed the read.
 *
 * <p>It runs again for open reconciliations whenever an admin changes a rule. Implementations must be thread-safe and
 * must not block.
 */
@FunctionalInterface
public interface NegentropyPolicy {

    /**
     * Returns normally to allow the reconciliation.
     *
     * @param context the caller
     * @param selection the set or the events to reconcile
     * @throws Refusal to reject the reconciliation, or to end it if it is open
     */
    void checkReconciliation(RequestContext context, Selection selection);
}
