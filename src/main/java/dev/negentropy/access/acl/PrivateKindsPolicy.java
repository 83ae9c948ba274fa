package dev.negentropy.access.acl;

import dev.negentropy.access.QueryPolicy;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.ResponsePolicy;
import dev.negentropy.access.Selection;
import dev.negentropy.access.Visibility;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.protocol.Id;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.springframework.stereotype.Component;

/** Shows events of the private kinds only to their author, the keys in their {@code p} tags, and replicate grants. */
@Component
class PrivateKindsPolicy implements ResponsePolicy, QueryPolicy {

    private final Set<Integer> kinds;
    private final Grants grants;

    PrivateKindsPolicy(RelaySettings settings, Grants grants) {
        this.grants = grants;
        Set<Integer> all = new HashSet<>(settings.privateKinds());
        // NIP-59's ephemeral gift wrap is as private as the stored one.
        if (all.contains(Kinds.GIFT_WRAP)) {
            all.add(Kinds.EPHEMERAL_GIFT_WRAP);
        }
        this.kinds = Set.copyOf(all);
    }

    @Override
    public List<Visibility.Restriction> restrictions(RequestContext context) {
        if (kinds.isEmpty() || context.isTrusted()) {
            return List.of();
        }
        List<Filter> visible = new ArrayList<>(involving(context));
        visible.addAll(grants.matches(context, Capability.REPLICATE));
        return List.of(new Visibility.Restriction(List.of(Filter.ALL.withKinds(kinds)), List.copyOf(visible)));
    }

    /** Tells whether the event is private, and neither from the caller nor to it. */
    boolean isPrivateToOthers(RequestContext context, Event event) {
        return kinds.contains(event.kind()) && !Filter.anyMatches(involving(context), event);
    }

    Set<Integer> kinds() {
        return kinds;
    }

    /** An anonymous client that names a private kind is asked to authenticate, instead of getting an empty result. */
    @Override
    public void checkQuery(RequestContext context, Selection selection) {
        if (selection instanceof Selection.OfEvents events
                && context.isAnonymous()
                && context.caller() != RequestContext.Caller.SYNC
                && events.filters().stream()
                        .anyMatch(filter -> filter.kinds() != null && !Collections.disjoint(filter.kinds(), kinds))) {
            throw context.denied("Events of this kind are shown only to their author and recipients");
        }
    }

    private static List<Filter> involving(RequestContext context) {
        Set<Id> keys = context.pubkeys();
        Filter written = Filter.ALL.withAuthors(keys);
        Filter received = Filter.ALL.withTag('p', keys.stream().map(Id::toHex).collect(Collectors.toUnmodifiableSet()));
        return List.of(written, received);
    }
}
