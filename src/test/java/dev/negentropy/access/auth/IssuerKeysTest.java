package dev.negentropy.access.auth;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.gen.ECKeyGenerator;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Issuer;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestService;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

class IssuerKeysTest {

    private static final Duration PATIENCE = Duration.ofSeconds(30);

    private final Issuer issuer = new Issuer();

    @Test
    void theServiceFollowsAnIssuerThatHangsAddsAKeyAndWithdrawsOne() throws JOSEException {
        JWK first = issuer.firstKey();
        JWK second = ellipticKey("second");
        try (TestService service = TestService.start(
                "spring.security.oauth2.resourceserver.jwt.issuer-uri=" + issuer.url(),
                "negentropy.jwt.key-cache=100ms",
                "negentropy.jwt.timeout=1s")) {
            Api api = service.api();
            issuer.hang(true);
            whoAmI(api, first, null).problem(503, "issuer_unavailable");

            issuer.hang(false);
            await().atMost(PATIENCE)
                    .untilAsserted(() -> whoAmI(api, first, null).ok());
            whoAmI(api, first, "JWT").ok();
            whoAmI(api, first, "at+jwt").ok();
            whoAmI(api, first, "logout+jwt").problem(401, "unauthenticated", "typ");

            issuer.publish(first, second);
            await().atMost(PATIENCE)
                    .untilAsserted(() -> whoAmI(api, second, "at+jwt").ok());

            issuer.publish(second);
            await().atMost(PATIENCE)
                    .untilAsserted(() -> whoAmI(api, first, null).problem(401, "unauthenticated"));

            issuer.hang(true);
            await().atMost(PATIENCE)
                    .untilAsserted(() -> whoAmI(api, first, null).problem(503, "issuer_unavailable"));
            whoAmI(api, second, null).ok();
        }
    }

    @Test
    void keysAreFetchedByTheirAgeAndOutlastAnOutageForALimitedTime() throws JOSEException {
        JWK key = ellipticKey("known");
        JWSHeader known = header("known");
        AtomicInteger fetches = new AtomicInteger();
        AtomicReference<Mono<JWKSet>> answer = new AtomicReference<>(Mono.just(new JWKSet(key)));
        AtomicReference<Instant> now = new AtomicReference<>(Instant.now());
        InstantSource time = now::get;
        IssuerKeys keys = new IssuerKeys(
                Mono.defer(answer::get).doFirst(fetches::incrementAndGet),
                Duration.ofMinutes(1),
                time.withZone(ZoneOffset.UTC));

        assertThat(keys.matching(known).block()).containsExactly(key);
        for (int i = 0; i < 100; i++) {
            assertThat(keys.matching(header("made-up-" + i)).block()).isEmpty();
        }
        assertThat(fetches).as("fetches for made-up key ids").hasValueLessThan(10);

        answer.set(Mono.error(new IllegalStateException("down")));
        now.set(now.get().plus(Duration.ofMinutes(2)));
        int before = fetches.get();
        await().atMost(PATIENCE).until(() -> keys.matching(known).block().contains(key) && fetches.get() > before);
        assertThat(keys.matching(known).block()).containsExactly(key);

        now.set(now.get().plus(IssuerKeys.OUTAGE_TOLERANCE));
        assertThatThrownBy(() -> keys.matching(known).block()).hasMessage("down");
    }

    private Reply whoAmI(Api api, JWK key, String type) {
        return api.withToken(issuer.token(key, type, "alice", Map.of())).get("/v1/me");
    }

    private static JWK ellipticKey(String id) throws JOSEException {
        return new ECKeyGenerator(Curve.P_256).keyID(id).generate();
    }

    private static JWSHeader header(String keyId) {
        return new JWSHeader.Builder(JWSAlgorithm.ES256).keyID(keyId).build();
    }
}
