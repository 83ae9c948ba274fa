package dev.negentropy.access.acl;

import static java.util.Objects.requireNonNull;

import dev.negentropy.access.Principal;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.rules.RuleRegistry;
import dev.negentropy.access.rules.RuleStore;
import dev.negentropy.database.Page;
import dev.negentropy.nostr.Filter;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The stored grants. */
@Service
public class Grants {

    private final RuleRegistry<Grant> grants;

    /** A rule kind of their own, which replicas of earlier releases ignore. They could not parse these grants. */
    private final RuleRegistry<Grant> perUserGrants;

    Grants(RuleStore rules) {
        this.grants = rules.registry("grant", Grants::parse);
        this.perUserGrants = rules.registry("user-grant", Grants::parse);
    }

    /** Emits whether the grant is new. */
    public Mono<Boolean> grant(RequestContext actor, Grant grant) {
        return (grant.isPerUser() ? perUserGrants : grants).put(actor, grant.id(), grant.toJson(), grant.toJson());
    }

    public Mono<Void> revoke(RequestContext actor, String id) {
        return grants.remove(actor, id)
                .flatMap(existed -> existed ? Mono.just(true) : perUserGrants.remove(actor, id))
                .flatMap(existed -> existed
                        ? Mono.empty()
                        : Mono.error(new Refusal(Refusal.Code.NOT_FOUND, "There is no grant " + Refusal.quote(id))));
    }

    /** Lists the grants that have all the given values. A null value matches any. */
    public Mono<Page<GrantJson>> list(
            @Nullable String type, @Nullable String principal, @Nullable String capability, String after, int limit) {
        Capability wanted = capability == null ? null : Capability.parse(capability);
        Predicate<Grant> matches =
                grant -> (type == null || grant.principal().type().text().equals(type))
                        && (principal == null || grant.principal().name().equals(principal))
                        && (wanted == null || grant.capability() == wanted);
        // One more than the limit from each registry, which tells whether the merged list continues.
        return Flux.just(grants, perUserGrants)
                .concatMap(registry -> registry.list(after, limit + 1, matches))
                .concatMapIterable(Page::entries)
                .collectSortedList(Comparator.comparing(Grant::id))
                .map(found -> Page.of(found, limit).map(Grant::toJson));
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
                .flatMap(principal -> Stream.concat(of(principal), perUser(principal)))
                .filter(grant -> grant.includes(capability));
    }

    /** Returns the sets that per-user grants give the caller. */
    public List<UserSets> userSets(RequestContext caller) {
        return caller.principals().stream()
                .flatMap(this::perUser)
                .map(Grants::toUserSets)
                .toList();
    }

    /** Describes the result of {@link Grant#forUser}. */
    static UserSets toUserSets(Grant own) {
        return new UserSets(UserSetNames.idOf(own.principal()).orElseThrow(), requireNonNull(own.set()), own.quota());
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

    private Stream<Grant> perUser(Principal user) {
        return perUserGrants.all().values().stream().flatMap(grant -> grant.forUser(user).stream());
    }

    private static Grant parse(JsonNode json) {
        return Grant.of(JsonMapper.shared().treeToValue(json, GrantJson.class));
    }
}
