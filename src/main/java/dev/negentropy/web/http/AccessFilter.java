package dev.negentropy.web.http;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.access.Credential;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.acl.Acl;
import dev.negentropy.access.enforcement.Policies;
import dev.negentropy.access.limits.RateLimits;
import dev.negentropy.database.Tenant;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.Environment;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.server.PathContainer;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.security.core.context.ReactiveSecurityContextHolder;
import org.springframework.security.web.authentication.preauth.PreAuthenticatedAuthenticationToken;
import org.springframework.stereotype.Component;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import org.springframework.web.util.pattern.PathPattern;
import org.springframework.web.util.pattern.PathPatternParser;
import reactor.core.publisher.Mono;

/**
 * Runs the authentication stage, and hands controllers the resulting {@link RequestContext}. A path needs credentials
 * unless it is listed here, and one under /v1/admin needs an admin's, so a new route cannot be left open by accident.
 */
@Component
@Order(Ordered.HIGHEST_PRECEDENCE + 30)
class AccessFilter implements WebFilter {

    static final PathPattern ADMIN = PathPatternParser.defaultInstance.parse("/v1/admin/**");
    private static final PathPattern ACTUATOR = PathPatternParser.defaultInstance.parse("/actuator/**");
    private static final List<PathPattern> PUBLIC_PATHS = Stream.of(
                    "/",
                    "/actuator/health",
                    "/actuator/health/liveness",
                    "/actuator/health/readiness",
                    "/console/**",
                    "/client/**",
                    "/evolu")
            .map(PathPatternParser.defaultInstance::parse)
            .toList();

    private final Policies policies;
    private final Acl acl;
    private final RateLimits rates;
    private final RequestBodies bodies;
    private final EarlyGrantCheck grants;
    private final Environment environment;

    AccessFilter(
            Policies policies,
            Acl acl,
            RateLimits rates,
            RequestBodies bodies,
            EarlyGrantCheck grants,
            Environment environment) {
        this.grants = grants;
        this.acl = acl;
        this.rates = rates;
        this.bodies = bodies;
        this.policies = policies;
        this.environment = environment;
    }

    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        RequestContext anonymous = exchange.getRequiredAttribute(AdmissionFilter.CONTEXT);
        ServerHttpRequest request = exchange.getRequest();
        boolean actuator = ACTUATOR.matches(request.getPath().pathWithinApplication());
        if (actuator && isOnManagementPort(request)) {
            return withDetails(chain.filter(exchange));
        }
        if (isPublic(request) && !(actuator && request.getHeaders().containsHeader(HttpHeaders.AUTHORIZATION))) {
            return chain.filter(exchange);
        }
        return actuator
                ? withDetails(withCredentials(exchange, chain, anonymous))
                : withCredentials(exchange, chain, anonymous);
    }

    /** Actuator shows health details only to callers that Spring Security considers authenticated. */
    private static Mono<Void> withDetails(Mono<Void> handling) {
        return handling.contextWrite(ReactiveSecurityContextHolder.withAuthentication(
                new PreAuthenticatedAuthenticationToken("operator", null, List.of())));
    }

    private Mono<Void> withCredentials(ServerWebExchange exchange, WebFilterChain chain, RequestContext anonymous) {
        String[] authorization = requireNonNullElse(
                        exchange.getRequest().getHeaders().getFirst(HttpHeaders.AUTHORIZATION), "")
                .split(" +", 2);
        return switch (authorization.length == 2 ? authorization[0].toLowerCase(Locale.ROOT) : "") {
            case "bearer" ->
                authenticate(exchange, anonymous, () -> new Credential.Bearer(authorization[1].strip()))
                        .flatMap(caller -> proceed(caller, exchange, chain));
            case "nostr" ->
                bodies.withSpool(body -> {
                    SignedRequest signed = new SignedRequest(exchange, body, bodies, grants);
                    return authenticate(exchange, anonymous, () -> signed.proof(authorization[1].strip()))
                            .flatMap(caller -> proceed(caller, signed.verified(), chain));
                });
            default ->
                Mono.error(
                        new Refusal(Refusal.Code.UNAUTHENTICATED, "Send a token in the header Authorization: Bearer"));
        };
    }

    private Mono<Void> proceed(RequestContext caller, ServerWebExchange exchange, WebFilterChain chain) {
        grants.check(caller, exchange.getRequest());
        return chain.filter(exchange).contextWrite(tenantOf(caller).asContext());
    }

    /** Anyone can make Nostr keys, so one that may read no set has no share but its address's. */
    private Tenant tenantOf(RequestContext caller) {
        return !caller.pubkeys().isEmpty() && acl.readableSets(caller).isEmpty()
                ? RateLimits.addressTenant(caller)
                : new Tenant(caller.describeCaller(), false);
    }

    private Mono<RequestContext> authenticate(
            ServerWebExchange exchange, RequestContext anonymous, Supplier<Credential> credential) {
        PathContainer path = exchange.getRequest().getPath().pathWithinApplication();
        return rates.guardAuthentication(
                        anonymous, Mono.defer(() -> policies.authenticate(anonymous, credential.get())))
                .doOnNext(context -> {
                    rates.countMessage(context);
                    if (ADMIN.matches(path) || ACTUATOR.matches(path)) {
                        acl.requireAdmin(context);
                    }
                    exchange.getAttributes().put(AdmissionFilter.CONTEXT, context);
                });
    }

    private boolean isPublic(ServerHttpRequest request) {
        PathContainer path = request.getPath().pathWithinApplication();
        boolean reading = Set.of(HttpMethod.GET, HttpMethod.HEAD).contains(request.getMethod());
        return reading
                && Stream.concat(PUBLIC_PATHS.stream(), ApiDocument.PATHS.stream())
                        .anyMatch(pattern -> pattern.matches(path));
    }

    private boolean isOnManagementPort(ServerHttpRequest request) {
        InetSocketAddress local = request.getLocalAddress();
        Integer mainPort = environment.getProperty("local.server.port", Integer.class);
        return local != null && mainPort != null && local.getPort() != mainPort;
    }
}
