package dev.negentropy.access.auth;

import dev.negentropy.access.AuthenticationPolicy;
import dev.negentropy.access.Credential;
import dev.negentropy.access.Principal;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.rules.RuleStore;
import dev.negentropy.database.Outages;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.protocol.Id;
import java.time.Clock;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Authenticates the key that signed this request, if the proof is recent and has not been used before (NIP-98). */
@Component
class HttpProofAuthentication implements AuthenticationPolicy {

    private static final Duration MAX_AGE = Duration.ofSeconds(60);

    /**
     * How long used proofs are kept. It exceeds the maximum age by more than clock skew and a slow upload should add.
     */
    private static final Duration REPLAY_WINDOW = Duration.ofMinutes(10);

    private static final Id EMPTY_BODY = Id.sha256(new byte[0]);

    private final PublicUrl publicUrl;
    private final DatabaseClient database;
    private final RuleStore rules;
    private final Clock clock;

    HttpProofAuthentication(PublicUrl publicUrl, DatabaseClient database, RuleStore rules, Clock clock) {
        this.publicUrl = publicUrl;
        this.database = database;
        this.rules = rules;
        this.clock = clock;
    }

    @Override
    public Mono<Principal> authenticate(RequestContext context, Credential credential) {
        if (!(credential instanceof Credential.HttpProof proof)) {
            return Mono.empty();
        }
        Event event = proof.event();
        return Mono.fromRunnable(() -> checkAllButBody(proof))
                .then(proof.bodyHash())
                .doOnNext(hash -> checkBody(event, hash))
                .then(markUsed(event))
                .then(rules.refresh())
                .thenReturn(Principal.of(event.pubkey()))
                .onErrorMap(InvalidInput.class, invalid -> new Refusal(Refusal.Code.UNAUTHENTICATED, invalid.reason()));
    }

    @Scheduled(initialDelay = 1, fixedDelay = 1, timeUnit = TimeUnit.MINUTES)
    Mono<Void> deleteExpiredProofs() {
        return database.sql("DELETE FROM used_proofs WHERE expires_at < now()")
                .then()
                .onErrorComplete(Outages::caused);
    }

    private void checkAllButBody(Credential.HttpProof proof) {
        Event event = proof.event();
        if (event.kind() != Kinds.HTTP_AUTH) {
            throw new InvalidInput("The proof must have the kind " + Kinds.HTTP_AUTH);
        }
        checkAge(event, MAX_AGE);
        if (event.value("method").filter(proof.method()::equalsIgnoreCase).isEmpty()) {
            throw new InvalidInput("The proof's method tag is not this request's method");
        }
        if (event.value("u").filter(url -> publicUrl.is(url, proof.target())).isEmpty()) {
            throw new InvalidInput("The proof's u tag is not this request's URL: " + publicUrl.advice());
        }
        event.verify();
    }

    private void checkBody(Event event, Id hash) {
        if (!event.value("payload").orElse(EMPTY_BODY.toHex()).equalsIgnoreCase(hash.toHex())) {
            throw new InvalidInput("The proof's payload tag must be the SHA-256 of the body");
        }
        // Otherwise a replay could be uploaded so slowly that the record of the first use expires before it ends.
        checkAge(event, REPLAY_WINDOW.dividedBy(2));
    }

    private void checkAge(Event event, Duration max) {
        if (Math.abs(event.createdAt() - clock.instant().getEpochSecond()) > max.toSeconds()) {
            throw new InvalidInput("The proof must be dated within " + max.toSeconds() + " s of now");
        }
    }

    /**
     * Keyed by signature: two equal requests in one second share an id, and only the signer can make a second
     * signature.
     */
    private Mono<Void> markUsed(Event event) {
        return database.sql(
                        "INSERT INTO used_proofs VALUES (:signature, now() + make_interval(secs => :seconds)) ON CONFLICT DO NOTHING")
                .bind("signature", event.sig())
                .bind("seconds", REPLAY_WINDOW.toSeconds())
                .fetch()
                .rowsUpdated()
                .flatMap(rows ->
                        rows == 1 ? Mono.empty() : Mono.error(new InvalidInput("The proof has been used before")));
    }
}
