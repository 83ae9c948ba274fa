package dev.negentropy.access;

/** The stage that every read passes: queries and counts, and also subscriptions and reconciliations. */
@FunctionalInterface
public interface QueryPolicy {

    /** Throws a {@link Refusal} to forbid the read. It must not block. */
    void checkQuery(RequestContext context, Selection selection);
}
