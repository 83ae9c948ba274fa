package dev.negentropy.web.http;

import java.net.URI;
import java.util.regex.Pattern;
import org.springframework.http.HttpHeaders;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.http.server.reactive.HttpHandlerDecoratorFactory;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.stereotype.Component;
import org.springframework.web.util.UriComponentsBuilder;

/**
 * Lets browsers, whose WebSocket and EventSource cannot set headers, pass {@code access_token} in the query. It is moved
 * into the header before Spring sees the request, so that no log line can show it.
 */
@Component
class QueryToken implements HttpHandlerDecoratorFactory {

    private static final String PARAMETER = "access_token";
    private static final Pattern BROWSER_STREAMS = Pattern.compile(".*/v1/sets/[^/]+/(socket|changes)");

    @Override
    public HttpHandler apply(HttpHandler handler) {
        return (request, response) -> handler.handle(withoutQueryToken(request), response);
    }

    private static ServerHttpRequest withoutQueryToken(ServerHttpRequest request) {
        String token = request.getQueryParams().getFirst(PARAMETER);
        if (token == null) {
            return request;
        }
        String uri = UriComponentsBuilder.fromUri(request.getURI())
                .replaceQueryParam(PARAMETER)
                .build()
                .toUriString();
        ServerHttpRequest.Builder cleaned = request.mutate().uri(URI.create(uri));
        boolean usable = BROWSER_STREAMS.matcher(request.getPath().value()).matches()
                && token.chars().noneMatch(Character::isISOControl);
        if (usable && !request.getHeaders().containsHeader(HttpHeaders.AUTHORIZATION)) {
            cleaned.header(HttpHeaders.AUTHORIZATION, "Bearer " + token);
        }
        return cleaned.build();
    }
}
