package dev.negentropy.access.auth;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.rules.RuleRegistry;
import dev.negentropy.access.rules.RuleStore;
import dev.negentropy.database.Secrets;
import dev.negentropy.database.StartupFailure;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.nostr.Schnorr;
import dev.negentropy.nostr.Signer;
import dev.negentropy.protocol.Id;
import io.swagger.v3.oas.annotations.media.Schema;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Mono;

/** The service's own Nostr key: the configured one, else the stored one, else one generated once. It is never shown. */
@Service
public class ServerIdentity {

    private static final String KEY = "server";
    private static final String SETTING = "negentropy.identity.secret-key";

    private final Optional<Signer> configured;
    private final RuleStore rules;
    private final RuleRegistry<Signer> stored;

    /** The public key, and whether the key is {@code configured} or {@code stored}. */
    @Schema(name = "Identity")
    public record Description(String pubkey, String source) {}

    ServerIdentity(@Value("${" + SETTING + "}") String secretKey, RuleStore rules) {
        Schnorr.load();
        try {
            this.configured = Optional.of(secretKey.strip())
                    .filter(text -> !text.isEmpty())
                    .map(ServerIdentity::parse);
        } catch (Refusal invalid) {
            throw new StartupFailure(SETTING + " is not a secret key.", "Set it to 64 hex digits, or leave it empty.");
        }
        this.rules = rules;
        this.stored =
                rules.registry("identity", json -> parse(json.path("secretKey").stringValue()));
        if (configured.isEmpty() && stored.find(KEY).isEmpty()) {
            // Replicas that start together all try this, and all end up with the first one's.
            String secret = Secrets.randomHex(Id.BYTES);
            stored.putIfAbsent(RequestContext.INTERNAL, KEY, Map.of("secretKey", secret), detail(secret))
                    .block();
        }
    }

    public Signer signer() {
        return configured.or(() -> stored.find(KEY)).orElseThrow();
    }

    public Mono<Description> describe() {
        return rules.refresh()
                .then(Mono.fromSupplier(() ->
                        new Description(signer().pubkey().toHex(), configured.isPresent() ? "configured" : "stored")));
    }

    /** Replaces the key permanently, on every replica. */
    public Mono<Description> replace(RequestContext actor, String secretKey) {
        if (configured.isPresent()) {
            throw new Refusal(Refusal.Code.CONFLICT, "The identity is fixed by " + SETTING);
        }
        return stored.put(actor, KEY, Map.of("secretKey", secretKey), detail(secretKey))
                .then(describe());
    }

    public Mono<Description> rotate(RequestContext actor) {
        return replace(actor, Secrets.randomHex(Id.BYTES));
    }

    private static Map<String, String> detail(String secretKey) {
        return Map.of("pubkey", parse(secretKey).pubkey().toHex());
    }

    /** The refusal never repeats the text, which may be a real secret in another form. */
    private static Signer parse(String secretKey) {
        try {
            return new Signer(HexFormat.of().parseHex(secretKey));
        } catch (IllegalArgumentException | InvalidInput e) {
            throw Refusal.invalid("secretKey", "secretKey must be a secp256k1 secret key, as 64 hex digits");
        }
    }
}
