package dev.negentropy.access.acl;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.rules.RuleStore;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.EventJson;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.FilterJson;
import io.swagger.v3.oas.annotations.media.Schema;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Mono;
import tools.jackson.databind.JsonNode;

/** Tells an admin what the access control list would decide, by calling the policy itself. */
@Service
public class AclExplainer {

    private final Acl acl;
    private final PrivateKindsPolicy privateKinds;
    private final RuleStore rules;

    /** At most one of set, event and filter. With no principal, it is about an anonymous caller. */
    @Schema(name = "AclQuestion")
    public record Question(
            @Nullable String principalType,
            @Nullable String principal,
            @Schema(defaultValue = "sync_read") @Nullable String capability,
            @Nullable String set,

            @Schema(implementation = Object.class, description = "Fields that are left out are taken as empty.")
            @Nullable
            JsonNode event,

            @Schema(implementation = Object.class) @Nullable JsonNode filter) {}

    AclExplainer(Acl acl, PrivateKindsPolicy privateKinds, RuleStore rules) {
        this.acl = acl;
        this.privateKinds = privateKinds;
        this.rules = rules;
    }

    public Mono<Acl.Decision> answer(Question question) {
        return rules.refresh().then(Mono.fromSupplier(() -> decide(question)));
    }

    private Acl.Decision decide(Question question) {
        RequestContext anonymous = RequestContext.anonymous(RequestContext.Caller.HTTP, null, Map.of());
        RequestContext caller = question.principalType() == null && question.principal() == null
                ? anonymous
                : anonymous.withPrincipal(Grant.principal(question.principalType(), question.principal()));
        Capability capability =
                Capability.parse(requireNonNullElse(question.capability(), Capability.SYNC_READ.text()));
        long targets = Stream.of(question.set(), question.event(), question.filter())
                .filter(Objects::nonNull)
                .count();
        if (targets != (capability == Capability.ADMIN ? 0 : 1)) {
            throw Refusal.invalid(
                    "set", "Ask about one of set, event and filter, or with the capability admin about none");
        }
        if (question.set() != null) {
            if (capability == Capability.REPLICATE) {
                throw Refusal.invalid("set", "The capability replicate is for events. Ask about an event or a filter");
            }
            return acl.decide(caller, capability, question.set());
        }
        if (question.event() != null) {
            return decide(caller, capability, EventJson.readPartial(question.event()));
        }
        if (question.filter() == null) {
            return acl.decideAdmin(caller);
        }
        Filter filter = FilterJson.read(question.filter());
        return capability == Capability.REPLICATE
                ? acl.decideReplication(caller, filter)
                : acl.decide(caller, capability, filter);
    }

    private Acl.Decision decide(RequestContext caller, Capability capability, Event event) {
        boolean requiresReplication = switch (capability) {
            case SYNC_READ -> privateKinds.isPrivateToOthers(caller, event);
            case SYNC_WRITE -> AuthorOnlyPolicy.isOfAnotherAuthor(caller, event);
            default -> true;
        };
        return requiresReplication ? acl.decideReplication(caller, event) : acl.decide(caller, capability, event);
    }
}
