package dev.negentropy.access.acl;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import dev.negentropy.access.QueryPolicy;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.ResponsePolicy;
import dev.negentropy.access.Selection;
import dev.negentropy.access.Visibility;
import dev.negentropy.access.Write;
import dev.negentropy.access.WritePolicy;
import dev.negentropy.access.limits.AccessSettings;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import io.swagger.v3.oas.annotations.media.Schema;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Service;

/**
 * The access control list as a policy. Sets need a grant. Events need one only if they are protected, and read access
 * is decided for each event, never from the filter that found it.
 */
@Service
public class Acl implements WritePolicy, QueryPolicy, ResponsePolicy {

    private final Grants grants;
    private final ProtectedFilters protectedFilters;
    private final boolean strict;

    /** An access decision, with the reason for it. */
    @JsonInclude(JsonInclude.Include.NON_NULL)
    public record Decision(
            boolean allowed,

            @JsonProperty("protected")
            @Schema(description = "Whether access requires a grant.", requiredMode = Schema.RequiredMode.REQUIRED)
            boolean isProtected,

            String reason,

            @Schema(description = "The id of the grant that allows it.") @Nullable
            String grant) {}

    Acl(Grants grants, ProtectedFilters protectedFilters, AccessSettings settings) {
        this.grants = grants;
        this.protectedFilters = protectedFilters;
        this.strict = settings.acl().strictFilters();
    }

    public void requireAdmin(RequestContext context) {
        require(context, decideAdmin(context));
    }

    /** Returns the sets that a caller may read, as names and as prefixes followed by {@code *}. */
    public List<String> readableSets(RequestContext context) {
        return isAdmin(context)
                ? List.of("*")
                : grants.held(context, Capability.SYNC_READ)
                        .flatMap(grant -> Stream.ofNullable(grant.set()))
                        .toList();
    }

    /**
     * Returns the per-user quotas on a caller's write to a set. Grants add up, so the write must fit only one of them.
     * There are none if the caller may also write for another reason.
     *
     * @throws Refusal if it may not write at all, so that revoking a grant during a write cannot lift the quota
     */
    public List<UserSets> quotasOn(RequestContext context, String set) {
        if (isGranted(context, set) || isAdmin(context)) {
            return List.of();
        }
        List<Grant> covering = grants.held(context, Capability.SYNC_WRITE)
                .filter(grant -> grant.coversSet(set))
                .toList();
        if (covering.isEmpty()) {
            throw context.denied(requiresGrant(Capability.SYNC_WRITE, set));
        }
        return covering.stream().anyMatch(grant -> grant.quota() == null)
                ? List.of()
                : covering.stream().map(Grants::toUserSets).toList();
    }

    @Override
    public void checkWrite(RequestContext context, Write write) {
        if (write instanceof Write.OfEvent published) {
            require(context, decide(context, Capability.SYNC_WRITE, published.event()));
        } else if (write instanceof Write.Records records) {
            require(context, decide(context, Capability.SYNC_WRITE, records.set()));
        } else {
            // Otherwise a writer could lift its own quota, if only by removing the set and creating it again.
            requireAdmin(context);
        }
    }

    @Override
    public void checkQuery(RequestContext context, Selection selection) {
        if (selection instanceof Selection.OfSet one) {
            require(context, decide(context, Capability.SYNC_READ, one.set()));
        } else if (selection instanceof Selection.OfEvents events && context.caller() != RequestContext.Caller.SYNC) {
            // A filter is refused only to prompt a client to authenticate. A peer's worker continues with the events
            // that its peer may see.
            events.filters().forEach(filter -> require(context, decide(context, Capability.SYNC_READ, filter)));
        }
    }

    @Override
    public List<Visibility.Restriction> restrictions(RequestContext context) {
        if (protectedFilters.all().isEmpty() || isAdmin(context)) {
            return List.of();
        }
        return List.of(
                new Visibility.Restriction(protectedFilters.all(), grants.matches(context, Capability.SYNC_READ)));
    }

    /** Tells whether the caller would need another grant to publish an event. */
    public boolean lacksGrantToPublish(RequestContext context, Event event) {
        return !decide(context, Capability.SYNC_WRITE, event).allowed()
                || (AuthorOnlyPolicy.isOfAnotherAuthor(context, event)
                        && !decideReplication(context, event).allowed());
    }

    Decision decideReplication(RequestContext context, Event event) {
        return decideByGrants(
                context,
                Capability.REPLICATE,
                matching(match -> match.matches(event)),
                "This requires a replicate grant that matches the event");
    }

    Decision decideReplication(RequestContext context, Filter filter) {
        return decideByGrants(
                context,
                Capability.REPLICATE,
                matching(match -> match.covers(filter)),
                "This requires a replicate grant that covers the filter");
    }

    Decision decideAdmin(RequestContext context) {
        return decideByGrants(
                context, Capability.ADMIN, grant -> true, "This requires the admin token or an admin grant");
    }

    Decision decide(RequestContext context, Capability capability, String set) {
        if (isGranted(context, set)) {
            return new Decision(true, true, "The service has granted the caller this set", null);
        }
        return decideByGrants(context, capability, grant -> grant.coversSet(set), requiresGrant(capability, set));
    }

    Decision decide(RequestContext context, Capability capability, Event event) {
        if (!protectedFilters.matches(event)) {
            return new Decision(true, false, "The event is not protected", null);
        }
        return decideByGrants(
                context,
                capability,
                matching(match -> match.matches(event)),
                "The event is protected, and requires a " + capability.text() + " grant that matches it");
    }

    Decision decide(RequestContext context, Capability capability, Filter filter) {
        if (strict ? protectedFilters.meets(filter) : protectedFilters.areNamedBy(filter)) {
            return decideByGrants(
                    context,
                    capability,
                    matching(match -> strict ? match.covers(filter) : match.meets(filter)),
                    "The filter asks for protected events, and requires a " + capability.text() + " grant that "
                            + (strict ? "covers" : "overlaps") + " it");
        }
        return protectedFilters.all().stream().anyMatch(filter::overlaps)
                ? new Decision(
                        true,
                        true,
                        "The filter may match protected events, and is answered with those that a grant matches",
                        null)
                : new Decision(true, false, "The filter matches no protected events", null);
    }

    private static boolean isGranted(RequestContext context, String set) {
        return context.equals(context.grantedSet(set));
    }

    private static String requiresGrant(Capability capability, String set) {
        return "This requires a " + capability.text() + " grant for the set " + set;
    }

    private boolean isAdmin(RequestContext context) {
        return decideAdmin(context).allowed();
    }

    private Decision decideByGrants(
            RequestContext context, Capability capability, Predicate<Grant> applies, String denialReason) {
        if (context.isTrusted()) {
            return new Decision(true, true, "The caller is trusted", null);
        }
        Stream<Grant> asAdmin =
                capability == Capability.REPLICATE ? Stream.empty() : grants.held(context, Capability.ADMIN);
        return Stream.concat(grants.held(context, capability).filter(applies), asAdmin)
                .findFirst()
                .map(grant -> new Decision(
                        true, true, "The principal has a " + grant.capability().text() + " grant", grant.id()))
                .orElseGet(() -> new Decision(false, true, denialReason, null));
    }

    private static Predicate<Grant> matching(Predicate<Filter> test) {
        return grant -> grant.match() != null && test.test(grant.match());
    }

    private static void require(RequestContext context, Decision decision) {
        if (!decision.allowed()) {
            throw context.denied(decision.reason());
        }
    }
}
