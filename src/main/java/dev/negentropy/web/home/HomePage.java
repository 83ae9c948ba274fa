package dev.negentropy.web.home;

import java.util.Set;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.MediaType;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.stereotype.Component;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Mono;

/** Gives a browser that opens the root the home page. Sockets and all other callers reach the relay there. */
@Component
final class HomePage implements WebFilter {

    private static final Set<HttpMethod> READING = Set.of(HttpMethod.GET, HttpMethod.HEAD);

    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        ServerHttpRequest request = exchange.getRequest();
        if (!request.getPath().pathWithinApplication().value().equals("/")
                || !READING.contains(request.getMethod())
                || request.getHeaders().getUpgrade() != null) {
            return chain.filter(exchange);
        }
        exchange.getResponse().getHeaders().add(HttpHeaders.VARY, HttpHeaders.ACCEPT);
        String page = request.getPath().contextPath().value() + "/index.html";
        return chain.filter(
                wantsPage(request)
                        ? exchange.mutate()
                                .request(forward -> forward.path(page))
                                .build()
                        : exchange);
    }

    /** Browsers name HTML first, and no kind of JSON. */
    private static boolean wantsPage(ServerHttpRequest request) {
        String accepted = String.join(",", request.getHeaders().getOrEmpty(HttpHeaders.ACCEPT));
        return accepted.startsWith(MediaType.TEXT_HTML_VALUE) && !accepted.contains("json");
    }
}
