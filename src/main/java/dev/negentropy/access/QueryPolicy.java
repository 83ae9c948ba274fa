package dev.negentropy.access;

/**
 * Decides whether a read is allowed: a query or a count, and also a subscription or a reconciliation.
 *
 * <p>It accepts or rejects the whole request. To hide some events, use a {@link ResponsePolicy}. Implementations must
 * be thread-safe and must not block.
 *
 * <pre>{@code
 * QueryPolicy noArchives = (context, selection) -> {
 *     if (selection instanceof Selection.OfSet one && one.set().startsWith("archive:") && !context.isTrusted()) {
 *         throw context.denied("Only the admin may read archives");
 *     }
 * };
 * }</pre>
 */
@FunctionalInterface
public interface QueryPolicy {

    /**
     * Returns normally to allow the read.
     *
     * @param context the caller
     * @param selection what it asks to read
     * @throws Refusal to reject the read
     */
    void checkQuery(RequestContext context, Selection selection);
}
