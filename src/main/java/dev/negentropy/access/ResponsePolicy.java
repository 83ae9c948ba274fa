package dev.negentropy.access;

import java.util.List;

/**
 * Hides events from a caller.
 *
 * <p>It returns filters instead of testing each event, so that queries, counts, fingerprints and live delivery all
 * apply the same rule. Implementations must be thread-safe and must not block. Return equal lists while nothing has
 * changed: a different one ends the caller's open reconciliations of the events concerned.
 *
 * <pre>{@code
 * List<Filter> drafts = List.of(Filter.ALL.withKinds(Set.of(30024)));
 * ResponsePolicy ownDraftsOnly = context ->
 *         List.of(new Visibility.Restriction(drafts, List.of(Filter.ALL.withAuthors(context.pubkeys()))));
 * }</pre>
 */
@FunctionalInterface
public interface ResponsePolicy {

    /**
     * Returns what a caller may not see.
     *
     * @param context the caller
     * @return the restrictions, all of which apply; empty to hide nothing
     */
    List<Visibility.Restriction> restrictions(RequestContext context);
}
