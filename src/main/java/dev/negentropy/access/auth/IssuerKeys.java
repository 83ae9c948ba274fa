package dev.negentropy.access.auth;

import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.JWKMatcher;
import com.nimbusds.jose.jwk.JWKSelector;
import com.nimbusds.jose.jwk.JWKSet;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.NestedExceptionUtils;
import reactor.core.publisher.Mono;

/**
 * A cache of an issuer's signing keys. They are fetched again when they are older than the maximum age, or when a token
 * names another. Spring Security's own cache does only the latter, and so never notices that a key was withdrawn.
 */
final class IssuerKeys {

    /** How long the keys last fetched stay in use while the issuer is failing. */
    static final Duration OUTAGE_TOLERANCE = Duration.ofHours(1);

    private static final Logger log = LoggerFactory.getLogger(IssuerKeys.class);

    /** Tokens with made-up key ids must not be able to flood the issuer. */
    private static final Duration PAUSE_BETWEEN_FETCHES = Duration.ofSeconds(2);

    private final Duration maxAge;
    private final Clock clock;
    private final Mono<JWKSet> sharedFetch;
    private volatile Fetched cached = new Fetched(new JWKSet(), Instant.EPOCH);
    private volatile boolean failing;

    private record Fetched(JWKSet keys, Instant at) {}

    IssuerKeys(Mono<JWKSet> fetch, Duration maxAge, Clock clock) {
        Duration pause = Collections.min(List.of(maxAge, PAUSE_BETWEEN_FETCHES));
        this.maxAge = maxAge;
        this.clock = clock;
        this.sharedFetch = fetch.doOnNext(keys -> {
                    cached = new Fetched(keys, clock.instant());
                    failing = false;
                })
                .doOnError(error -> {
                    failing = true;
                    log.warn(
                            "The JWT issuer's keys cannot be fetched: {}",
                            NestedExceptionUtils.getMostSpecificCause(error).toString());
                })
                .cache(keys -> pause, error -> pause, () -> pause);
    }

    /** Returns the keys that could have signed a token, or fails if that cannot be known. */
    Mono<List<JWK>> matching(JWSHeader header) {
        JWKMatcher matcher = JWKMatcher.forJWSHeader(header);
        if (matcher == null) {
            return Mono.just(List.of());
        }
        JWKSelector selector = new JWKSelector(matcher);
        Fetched last = cached;
        Duration age = Duration.between(last.at(), clock.instant());
        List<JWK> known = selector.select(last.keys());
        Mono<List<JWK>> fresh = sharedFetch.map(selector::select);
        if (known.isEmpty()) {
            return fresh;
        }
        if (age.compareTo(maxAge) < 0) {
            return Mono.just(known);
        }
        if (age.compareTo(OUTAGE_TOLERANCE) > 0) {
            return fresh;
        }
        if (failing) {
            // One request has waited for this outage. The others need not.
            sharedFetch.onErrorComplete().subscribe();
            return Mono.just(known);
        }
        return fresh.onErrorReturn(known);
    }
}
