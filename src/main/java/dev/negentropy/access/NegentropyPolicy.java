package dev.negentropy.access;

/** The stage that a reconciliation passes, after the query stage. */
@FunctionalInterface
public interface NegentropyPolicy {

    /** Throws a {@link Refusal} to forbid the reconciliation. It must not block. */
    void checkReconciliation(RequestContext context, Selection selection);
}
