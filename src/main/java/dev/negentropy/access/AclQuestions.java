package dev.negentropy.access;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.nostr.EventJson;
import dev.negentropy.nostr.FilterJson;
import io.swagger.v3.oas.annotations.media.Schema;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Mono;
import tools.jackson.databind.JsonNode;

/** Answers an admin who asks what the access control list would decide, by asking the policy itself. */
@Service
public class AclQuestions {

    private final Acl acl;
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

    AclQuestions(Acl acl, RuleStore rules) {
        this.acl = acl;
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
        long subjects = Stream.of(question.set(), question.event(), question.filter())
                .filter(Objects::nonNull)
                .count();
        if (subjects != (capability == Capability.ADMIN ? 0 : 1)) {
            throw Refusal.invalid(
                    "set", "Ask about one of set, event and filter, or with the capability admin about none");
        }
        if (question.set() != null) {
            return acl.decide(caller, capability, question.set());
        }
        if (question.event() != null) {
            return acl.decide(caller, capability, EventJson.readPartial(question.event()));
        }
        return question.filter() != null
                ? acl.decide(caller, capability, FilterJson.read(question.filter()))
                : acl.decideAdmin(caller);
    }
}
