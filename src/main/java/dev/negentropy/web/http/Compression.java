package dev.negentropy.web.http;

import io.netty.handler.codec.http.HttpHeaderNames;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.boot.reactor.netty.NettyServerCustomizer;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.http.HttpHeaders;
import org.springframework.http.server.PathContainer;
import org.springframework.stereotype.Component;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import org.springframework.web.util.pattern.PathPattern;
import org.springframework.web.util.pattern.PathPatternParser;
import reactor.core.publisher.Mono;
import reactor.netty.http.server.HttpServer;
import reactor.netty.http.server.HttpServerResponse;
import reactor.netty.http.server.compression.GzipOption;

/**
 * Compresses lists of records and ids for clients that accept it, and announces that requests may be compressed too
 * (RFC 7694). Feeds are never compressed, since a client's decoder might hold an event back.
 */
@Component
@Order(Ordered.HIGHEST_PRECEDENCE + 25)
class Compression implements WebFilter, NettyServerCustomizer {

    private static final PathPattern SET = PathPatternParser.defaultInstance.parse("/v1/sets/{set}");
    private static final List<PathPattern> LISTS = Stream.of(
                    "/v1/sets/{set}/records/**", "/v1/sets/{set}/keys", "/v1/sets/{set}/diff", "/v1/catalog/lookup")
            .map(PathPatternParser.defaultInstance::parse)
            .toList();

    /** The fastest. It runs on an event loop, and ids, which are random, gain little from a higher one. */
    private static final int LEVEL = 1;

    private static final int MIN_BYTES = 1024;

    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        PathContainer path = exchange.getRequest().getPath().pathWithinApplication();
        HttpHeaders headers = exchange.getResponse().getHeaders();
        if (SET.matches(path)) {
            headers.set(HttpHeaders.ACCEPT_ENCODING, "gzip");
        } else if (LISTS.stream().anyMatch(pattern -> pattern.matches(path))) {
            headers.add(HttpHeaders.VARY, HttpHeaders.ACCEPT_ENCODING);
        }
        return chain.filter(exchange);
    }

    @Override
    public HttpServer apply(HttpServer server) {
        return server.compressOptions(
                        GzipOption.builder().compressionLevel(LEVEL).build())
                .compress((request, response) -> isWorthCompressing(response));
    }

    private static boolean isWorthCompressing(HttpServerResponse response) {
        String length = response.responseHeaders().get(HttpHeaderNames.CONTENT_LENGTH);
        return response.responseHeaders().containsValue(HttpHeaderNames.VARY, HttpHeaders.ACCEPT_ENCODING, true)
                && (length == null || Long.parseLong(length) >= MIN_BYTES);
    }
}
