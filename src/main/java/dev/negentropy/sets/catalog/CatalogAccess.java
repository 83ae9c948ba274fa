package dev.negentropy.sets.catalog;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Selection;
import dev.negentropy.access.acl.Acl;
import dev.negentropy.access.enforcement.Policies;
import java.util.List;
import org.springframework.stereotype.Component;

/** Decides which sets a caller is shown in the catalog. */
@Component
class CatalogAccess {

    private final Acl acl;
    private final Policies policies;

    CatalogAccess(Acl acl, Policies policies) {
        this.acl = acl;
        this.policies = policies;
    }

    /** What the caller does with the catalog, which decides the policy stages that it passes. */
    enum Use {
        QUERY,
        RECONCILE,
        SUBSCRIBE
    }

    /**
     * Checks that the caller may use the catalog, and returns the parts of a pattern that its grants cover. Only those
     * are read, so a caller with a few sets does not cause a scan of all.
     */
    List<SetPattern> scope(RequestContext context, Use use, SetPattern pattern) {
        check(context, use, new Selection.SetList());
        if (isPeer(context)) {
            return List.of(pattern);
        }
        List<SetPattern> scope = SetPattern.disjoint(acl.readableSets(context).stream()
                .flatMap(granted -> pattern.intersect(new SetPattern(granted)).stream())
                .toList());
        // An empty catalog would let a peer whose key has no grant succeed.
        if (scope.isEmpty()) {
            throw context.denied("This takes a sync_read grant for sets that match " + pattern.text());
        }
        return scope;
    }

    /** Tells whether every policy lets the caller do the same with one set of its scope. */
    boolean shows(RequestContext context, Use use, String set) {
        try {
            check(isPeer(context) ? context.grantedSet(set) : context, use, new Selection.OfSet(set));
            return true;
        } catch (Refusal refusal) {
            // These are no decision about the set, and hiding it would make a sync skip it.
            if (refusal.isOurFault() || refusal.code() == Refusal.Code.RATE_LIMITED) {
                throw refusal;
            }
            return false;
        }
    }

    private void check(RequestContext context, Use use, Selection selection) {
        switch (use) {
            case QUERY -> policies.checkQuery(context, selection);
            case RECONCILE -> policies.checkReconciliation(context, selection);
            case SUBSCRIBE -> policies.checkSubscription(context, selection);
        }
    }

    /** A peer's worker asks only for the patterns in its definition, which are its grant. */
    private static boolean isPeer(RequestContext context) {
        return context.caller() == RequestContext.Caller.SYNC;
    }
}
