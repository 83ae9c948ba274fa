package dev.negentropy.access.auth;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.access.AuthenticationPolicy;
import dev.negentropy.access.Credential;
import dev.negentropy.access.Principal;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.rules.RuleStore;
import java.time.Clock;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.security.oauth2.jwt.BadJwtException;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.ReactiveJwtDecoder;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Authenticates the subject of a JWT that Spring Security validates, if an issuer is configured. */
@Component
class JwtAuthentication implements AuthenticationPolicy {

    private static final Logger log = LoggerFactory.getLogger(JwtAuthentication.class);
    private static final Pattern THREE_PARTS = Pattern.compile("[\\w-]++\\.[\\w-]++\\.[\\w-]*+");

    private final @Nullable ReactiveJwtDecoder decoder;
    private final RuleStore rules;
    private final Clock clock;

    JwtAuthentication(ObjectProvider<ReactiveJwtDecoder> decoder, RuleStore rules, Clock clock) {
        this.decoder = decoder.getIfAvailable();
        this.rules = rules;
        this.clock = clock;
    }

    @Override
    public Mono<Principal> authenticate(RequestContext context, Credential credential) {
        ReactiveJwtDecoder configured = decoder;
        if (configured == null
                || !(credential instanceof Credential.Bearer bearer)
                || !THREE_PARTS.matcher(bearer.token()).matches()) {
            return Mono.empty();
        }
        return Mono.defer(() -> configured.decode(bearer.token()))
                .onErrorMap(JwtAuthentication::toRefusal)
                .map(this::subjectOf)
                .delayUntil(principal -> rules.refresh());
    }

    /**
     * Spring Security accepts a token for a minute after it expires. Open sessions do not, so it is refused here too.
     */
    private Principal subjectOf(Jwt jwt) {
        Principal principal =
                new Principal(Principal.Type.SUBJECT, requireNonNullElse(jwt.getSubject(), ""), jwt.getExpiresAt());
        if (principal.name().isEmpty() || principal.hasExpired(clock.instant())) {
            throw new Refusal(Refusal.Code.UNAUTHENTICATED, "The JWT has no subject, or has expired");
        }
        return principal;
    }

    private static Refusal toRefusal(Throwable error) {
        if (error instanceof BadJwtException) {
            return new Refusal(
                    Refusal.Code.UNAUTHENTICATED,
                    "The JWT is not valid: " + Refusal.quote(String.valueOf(error.getMessage())));
        }
        log.debug(
                "A JWT cannot be checked: {}",
                NestedExceptionUtils.getMostSpecificCause(error).toString());
        return new Refusal(
                Refusal.Code.ISSUER_UNAVAILABLE, "The JWT issuer's keys cannot be fetched. Try again shortly");
    }
}
