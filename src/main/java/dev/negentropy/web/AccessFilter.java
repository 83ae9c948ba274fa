package dev.negentropy.web;

import dev.negentropy.access.Credential;
import dev.negentropy.access.Policies;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.Environment;
import org.springframework.http.HttpHeaders;
import org.springframework.http.server.PathContainer;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.stereotype.Component;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import org.springframework.web.util.pattern.PathPattern;
import org.springframework.web.util.pattern.PathPatternParser;
import reactor.core.publisher.Mono;

/**
 * Runs the first two policy stages on every request, and hands controllers the resulting {@link RequestContext}. A path
 * needs credentials unless it is listed here, so a new route cannot be left open by accident.
 */
@Component
@Order(Ordered.HIGHEST_PRECEDENCE + 10)
class AccessFilter implements WebFilter {

    static final String CONTEXT = "dev.negentropy.context";

    private static final String BEARER = "Bearer ";
    private static final PathPattern ACTUATOR = PathPatternParser.defaultInstance.parse("/actuator/**");
    private static final List<PathPattern> OPEN = Stream.of(
                    "/", "/actuator/health", "/actuator/health/liveness", "/actuator/health/readiness")
            .map(PathPatternParser.defaultInstance::parse)
            .toList();

    private final Policies policies;
    private final Environment environment;

    AccessFilter(Policies policies, Environment environment) {
        this.policies = policies;
        this.environment = environment;
    }

    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        return Mono.defer(() -> identify(exchange.getRequest())).flatMap(context -> {
            exchange.getAttributes().put(CONTEXT, context);
            return chain.filter(exchange);
        });
    }

    private Mono<RequestContext> identify(ServerHttpRequest request) {
        RequestContext anonymous = anonymous(request);
        policies.checkAdmission(anonymous);
        // Spring would drop what follows it, and so take /v1/sets/a;b for /v1/sets/a.
        if (request.getPath().value().contains(";")) {
            throw new Refusal(Refusal.Code.INVALID_REQUEST, "A path may not contain a semicolon");
        }
        if (isPublic(request)) {
            return Mono.just(anonymous);
        }
        String authorization = request.getHeaders().getFirst(HttpHeaders.AUTHORIZATION);
        if (authorization == null || !authorization.regionMatches(true, 0, BEARER, 0, BEARER.length())) {
            throw new Refusal(Refusal.Code.UNAUTHENTICATED, "Send a token in the header Authorization: Bearer");
        }
        return policies.authenticate(
                anonymous,
                new Credential.Bearer(authorization.substring(BEARER.length()).strip()));
    }

    private boolean isPublic(ServerHttpRequest request) {
        PathContainer path = request.getPath().pathWithinApplication();
        return Stream.concat(OPEN.stream(), ApiDocument.PATHS.stream()).anyMatch(pattern -> pattern.matches(path))
                || (ACTUATOR.matches(path) && isOnManagementPort(request));
    }

    private boolean isOnManagementPort(ServerHttpRequest request) {
        InetSocketAddress local = request.getLocalAddress();
        Integer mainPort = environment.getProperty("local.server.port", Integer.class);
        return local != null && mainPort != null && local.getPort() != mainPort;
    }

    private static RequestContext anonymous(ServerHttpRequest request) {
        Map<String, String> metadata = new HashMap<>();
        for (String name : List.of("origin", "user-agent")) {
            String value = request.getHeaders().getFirst(name);
            if (value != null) {
                metadata.put(name, value);
            }
        }
        InetSocketAddress remote = request.getRemoteAddress();
        boolean socket = "websocket".equalsIgnoreCase(request.getHeaders().getUpgrade());
        return RequestContext.anonymous(
                socket ? RequestContext.Caller.WEBSOCKET : RequestContext.Caller.HTTP,
                remote == null ? null : remote.getAddress(),
                metadata);
    }
}
