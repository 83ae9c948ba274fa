package dev.negentropy.access.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.negentropy.access.AdmissionPolicy;
import dev.negentropy.access.AuthenticationPolicy;
import dev.negentropy.access.Credential;
import dev.negentropy.access.Principal;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.acl.Grants;
import dev.negentropy.access.rules.RuleRegistry;
import dev.negentropy.access.rules.RuleStore;
import dev.negentropy.database.Page;
import dev.negentropy.database.Secrets;
import dev.negentropy.protocol.Id;
import java.security.MessageDigest;
import java.time.Clock;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Mono;
import tools.jackson.databind.json.JsonMapper;

/** API keys: shown once, stored as a hash, and revocable. */
@Service
public class ApiKeys implements AuthenticationPolicy, AdmissionPolicy {

    private static final Pattern SECRET = Pattern.compile("nk_([0-9a-f]{16})_[0-9a-f]{64}");
    private static final int MAX_NAME_LENGTH = 200;

    private final RuleStore rules;
    private final RuleRegistry<Stored> keys;
    private final Grants grants;
    private final Clock clock;

    /** A key, with its secret only in the answer that creates it. */
    @JsonInclude(JsonInclude.Include.NON_NULL)
    public record ApiKey(
            String id,
            String name,
            Instant createdAt,
            @Nullable String secret) {
        @Override
        public String toString() {
            return "ApiKey[" + id + "]";
        }
    }

    /** A secret has 256 random bits, so a fast hash is as safe as a password hash. */
    private record Stored(String id, String name, Instant createdAt, String sha256) {
        ApiKey toApiKey(@Nullable String secret) {
            return new ApiKey(id, name, createdAt, secret);
        }
    }

    ApiKeys(RuleStore rules, Grants grants, Clock clock) {
        this.rules = rules;
        this.keys = rules.registry("key", json -> JsonMapper.shared().treeToValue(json, Stored.class));
        this.grants = grants;
        this.clock = clock;
    }

    public Mono<ApiKey> create(RequestContext actor, @Nullable String name) {
        if (name == null || name.isBlank() || name.length() > MAX_NAME_LENGTH) {
            throw Refusal.invalid("name", "A key needs a name of 1 to " + MAX_NAME_LENGTH + " characters");
        }
        String id = Secrets.randomHex(8);
        String secret = "nk_" + id + "_" + Secrets.randomHex(32);
        Stored key = new Stored(id, name, clock.instant().truncatedTo(ChronoUnit.SECONDS), hash(secret));
        return keys.put(actor, id, key, Map.of("name", name)).thenReturn(key.toApiKey(secret));
    }

    public Mono<Page<ApiKey>> list(String after, int limit) {
        return keys.list(after, limit, key -> true).map(page -> page.map(key -> key.toApiKey(null)));
    }

    /** Removes the key, and then its grants. */
    public Mono<Void> revoke(RequestContext actor, String id) {
        return keys.remove(actor, id)
                .flatMap(existed -> existed
                        ? grants.revokeAll(actor, new Principal(Principal.Type.KEY, id))
                        : Mono.error(new Refusal(Refusal.Code.NOT_FOUND, "There is no key " + Refusal.quote(id))));
    }

    /** Fails if the principal is an API key that does not exist, so that no grant is made to it. */
    public Mono<Void> requireKnown(Principal principal) {
        return rules.refresh().then(Mono.fromRunnable(() -> {
            if (isUnknownKey(principal)) {
                throw Refusal.invalid("principal", "There is no key with that id");
            }
        }));
    }

    @Override
    public Mono<Principal> authenticate(RequestContext context, Credential credential) {
        Matcher secret = SECRET.matcher(credential instanceof Credential.Bearer bearer ? bearer.token() : "");
        if (!secret.matches()) {
            return Mono.empty();
        }
        return rules.refresh()
                .then(Mono.defer(() -> Mono.justOrEmpty(keys.find(secret.group(1))
                        .filter(key -> MessageDigest.isEqual(
                                key.sha256().getBytes(UTF_8),
                                hash(secret.group()).getBytes(UTF_8)))
                        .map(key -> new Principal(Principal.Type.KEY, key.id())))));
    }

    @Override
    public void checkAdmission(RequestContext context) {
        if (context.principals().stream().anyMatch(this::isUnknownKey)) {
            throw new Refusal(Refusal.Code.UNAUTHENTICATED, "The key has been revoked");
        }
    }

    private boolean isUnknownKey(Principal principal) {
        return principal.type() == Principal.Type.KEY
                && keys.find(principal.name()).isEmpty();
    }

    private static String hash(String secret) {
        return Id.sha256(secret.getBytes(UTF_8)).toHex();
    }
}
