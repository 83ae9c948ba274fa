package dev.negentropy.access;

import java.util.List;

/**
 * The stage that shapes answers, by hiding events from a caller. It answers with filters and not event by event, so
 * that queries, counts, fingerprints and live delivery can all apply the very same rule.
 */
@FunctionalInterface
public interface ResponsePolicy {

    /** Returns what this caller may not see. It must not block. */
    List<Visibility.Restriction> restrictions(RequestContext context);
}
