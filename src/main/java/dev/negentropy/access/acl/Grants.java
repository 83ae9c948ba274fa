package dev.negentropy.access.acl;

import dev.negentropy.access.Principal;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.rules.RuleRegistry;
import dev.negentropy.access.rules.RuleStore;
import dev.negentropy.database.Page;
import dev.negentropy.nostr.Filter;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import tools.jackson.databind.json.JsonMapper;

/** The stored grants. */
@Service
public class Grants {

    private final RuleRegistry<Grant> grants;

    Grants(RuleStore rules) {
        this.grants =
                rules.registry("grant", json -> Grant.of(JsonMapper.shared().treeToValue(json, GrantJson.class)));
    }

    /** Emits whether the grant is new. */
    public Mono<Boolean> grant(RequestContext actor, Grant grant) {
        return grants.put(actor, grant.id(), grant.toJson(), grant.toJson());
    }

    public Mono<Void> revoke(RequestContext actor, String id) {
        return grants.remove(actor, id)
                .flatMap(existed -> existed
                        ? Mono.empty()
                        : Mono.error(new Refusal(Refusal.Code.NOT_FOUND, "There is no grant " + Refusal.quote(id))));
    }

    /** Lists the grants that have all the given values. A null value matches any. */
    public Mono<Page<GrantJson>> list(
            @Nullable String type, @Nullable String principal, @Nullable String capability, String after, int limit) {
        Capability wanted = capability == null ? null : Capability.parse(capability);
        return grants.list(
                        after,
                        limit,
                        grant ->
                                (type == null || grant.principal().type().text().equals(type))
                                        && (principal == null
                                                || grant.principal().name().equals(principal))
                                        && (wanted == null || grant.capability() == wanted))
                .map(page -> page.map(Grant::toJson));
    }

    public Mono<Void> revokeAll(RequestContext actor, Principal principal) {
        return Flux.fromStream(() -> of(principal))
                .concatMap(grant -> grants.remove(actor, grant.id()))
                .then();
    }

    /** Returns the grants that include a capability and that any of the caller's principals has, in a fixed order. */
    Stream<Grant> held(RequestContext caller, Capability capability) {
        return caller.principals().stream()
                .sorted(Comparator.comparing(Principal::identity))
                .flatMap(this::of)
                .filter(grant -> grant.capability().includes(capability));
    }

    /** Returns the filters of the events for which the caller has a capability. */
    List<Filter> matches(RequestContext caller, Capability capability) {
        return held(caller, capability)
                .flatMap(grant -> Stream.ofNullable(grant.match()))
                .toList();
    }

    private Stream<Grant> of(Principal principal) {
        String prefix = Grant.idPrefix(principal);
        return grants.all().subMap(prefix, prefix + Character.MAX_VALUE).values().stream()
                .filter(grant -> grant.principal().identity().equals(principal.identity()));
    }
}
