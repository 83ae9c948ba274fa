package dev.negentropy.access.auth;

import static java.util.Objects.requireNonNull;

import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.jwk.source.JWKSecurityContextJWKSet;
import com.nimbusds.jose.proc.JWSVerificationKeySelector;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.security.oauth2.server.resource.autoconfigure.OAuth2ResourceServerProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Fallback;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;
import org.springframework.security.oauth2.core.OAuth2TokenValidator;
import org.springframework.security.oauth2.jose.jws.SignatureAlgorithm;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtClaimNames;
import org.springframework.security.oauth2.jwt.JwtClaimValidator;
import org.springframework.security.oauth2.jwt.JwtIssuerValidator;
import org.springframework.security.oauth2.jwt.JwtTypeValidator;
import org.springframework.security.oauth2.jwt.JwtValidators;
import org.springframework.security.oauth2.jwt.NimbusReactiveJwtDecoder;
import org.springframework.security.oauth2.jwt.ReactiveJwtDecoder;
import org.springframework.util.StringUtils;

/** Decodes JWTs by Spring Boot's settings, with keys that follow the issuer's. Boot handles a key in a file itself. */
@Configuration(proxyBeanMethods = false)
class JwtConfiguration {

    private static final String SETTINGS = "spring.security.oauth2.resourceserver.jwt.";

    /** Adds the type of RFC 9068's access tokens to the one that Spring Security accepts. */
    @Bean
    JwtTypeValidator jwtTypes() {
        JwtTypeValidator types = new JwtTypeValidator("JWT", "at+jwt", "application/at+jwt");
        types.setAllowEmpty(true);
        return types;
    }

    @Bean
    @Fallback
    @Conditional(KeysAreFetched.class)
    ReactiveJwtDecoder jwtDecoder(
            OAuth2ResourceServerProperties properties,
            List<OAuth2TokenValidator<Jwt>> validators,
            Environment environment,
            Clock clock,
            @Value("${negentropy.jwt.key-cache}") Duration keyCache,
            @Value("${negentropy.jwt.timeout}") Duration timeout) {
        OAuth2ResourceServerProperties.Jwt settings = properties.getJwt();
        IssuerClient client = new IssuerClient(timeout);
        IssuerKeys keys = new IssuerKeys(
                StringUtils.hasText(settings.getJwkSetUri())
                        ? client.keysAt(settings.getJwkSetUri())
                        : client.keysOf(requireNonNull(settings.getIssuerUri())),
                keyCache,
                clock);
        // Boot's default is RS256 alone, which would refuse a key of another kind that the issuer adds.
        Set<JWSAlgorithm> algorithms = Binder.get(environment)
                .bind(SETTINGS + "jws-algorithms", Bindable.listOf(SignatureAlgorithm.class))
                .orElseGet(() -> List.of(SignatureAlgorithm.values()))
                .stream()
                .map(algorithm -> JWSAlgorithm.parse(algorithm.getName()))
                .collect(Collectors.toSet());
        NimbusReactiveJwtDecoder decoder = NimbusReactiveJwtDecoder.withJwkSource(
                        jwt -> keys.matching(jwt.getHeader()).flatMapIterable(Function.identity()))
                .jwtProcessorCustomizer(processor -> processor.setJWSKeySelector(
                        new JWSVerificationKeySelector<>(algorithms, new JWKSecurityContextJWKSet())))
                .build();
        decoder.setJwtValidator(validator(settings, validators));
        return decoder;
    }

    private static OAuth2TokenValidator<Jwt> validator(
            OAuth2ResourceServerProperties.Jwt settings, List<OAuth2TokenValidator<Jwt>> beans) {
        List<OAuth2TokenValidator<Jwt>> all = new ArrayList<>(beans);
        if (StringUtils.hasText(settings.getIssuerUri())) {
            all.add(new JwtIssuerValidator(settings.getIssuerUri()));
        }
        if (!settings.getAudiences().isEmpty()) {
            all.add(new JwtClaimValidator<List<String>>(
                    JwtClaimNames.AUD,
                    named -> named != null && !Collections.disjoint(named, settings.getAudiences())));
        }
        return JwtValidators.createDefaultWithValidators(all);
    }

    static final class KeysAreFetched implements Condition {

        @Override
        public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
            Environment environment = context.getEnvironment();
            return StringUtils.hasText(environment.getProperty(SETTINGS + "issuer-uri"))
                    || StringUtils.hasText(environment.getProperty(SETTINGS + "jwk-set-uri"));
        }
    }
}
