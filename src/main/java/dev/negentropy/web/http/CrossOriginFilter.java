package dev.negentropy.web.http;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.AccessSettings;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.stereotype.Component;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Mono;

/**
 * Rejects requests and sockets from origins that are not allowed, and sets the CORS headers for the others. The relay
 * information document is open to every origin, as NIP-11 requires. Cookies are never used as credentials.
 */
@Component
@Order(Ordered.HIGHEST_PRECEDENCE + 20)
class CrossOriginFilter implements WebFilter {

    private final List<String> allowed;

    CrossOriginFilter(AccessSettings settings) {
        this.allowed = settings.allowedOrigins().stream()
                .map(origin -> origin.toLowerCase(Locale.ROOT).replaceFirst("/$", ""))
                .toList();
    }

    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        ServerHttpRequest request = exchange.getRequest();
        String origin = request.getHeaders().getOrigin();
        boolean description = request.getPath().pathWithinApplication().value().equals("/")
                && request.getHeaders().getUpgrade() == null
                && !request.getMethod().equals(HttpMethod.POST);
        if (origin == null && !description) {
            return chain.filter(exchange);
        }
        if (origin != null && !description && !isAllowed(origin, request)) {
            return Mono.error(new Refusal(
                    Refusal.Code.FORBIDDEN,
                    "Pages from " + Refusal.quote(origin) + " are not allowed (negentropy.allowed-origins)"));
        }
        HttpHeaders headers = exchange.getResponse().getHeaders();
        headers.setAccessControlAllowOrigin("*");
        headers.set(HttpHeaders.ACCESS_CONTROL_ALLOW_HEADERS, "*, Authorization");
        headers.set(HttpHeaders.ACCESS_CONTROL_ALLOW_METHODS, "GET, POST, PUT, DELETE");
        headers.set(HttpHeaders.ACCESS_CONTROL_EXPOSE_HEADERS, "Location, Retry-After, ETag, Accept-Encoding");
        headers.setAccessControlMaxAge(Duration.ofMinutes(10));
        return request.getMethod().equals(HttpMethod.OPTIONS)
                ? exchange.getResponse().setComplete()
                : chain.filter(exchange);
    }

    private boolean isAllowed(String origin, ServerHttpRequest request) {
        return allowed.contains("*")
                || allowed.contains(origin)
                || origin.endsWith("://" + request.getHeaders().getFirst(HttpHeaders.HOST));
    }
}
