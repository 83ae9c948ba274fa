package dev.negentropy.access.auth;

import com.nimbusds.jose.jwk.JWKSet;
import java.net.URI;
import java.time.Duration;
import java.util.concurrent.TimeoutException;
import java.util.stream.Collectors;
import org.springframework.web.reactive.function.client.WebClient;
import org.springframework.web.reactive.function.client.WebClientResponseException;
import org.springframework.web.util.UriComponentsBuilder;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Fetches an issuer's signing keys, anew for each subscriber. */
final class IssuerClient {

    private static final String OPENID = "/.well-known/openid-configuration";
    private static final String OAUTH = "/.well-known/oauth-authorization-server";

    private final WebClient http = WebClient.create();
    private final Duration timeout;

    IssuerClient(Duration timeout) {
        this.timeout = timeout;
    }

    Mono<JWKSet> keysAt(String url) {
        return keys(Mono.just(URI.create(url)));
    }

    /** Finds the keys by the issuer's metadata, wherever OpenID Connect Discovery or RFC 8414 may put that. */
    Mono<JWKSet> keysOf(String issuer) {
        String path = UriComponentsBuilder.fromUriString(issuer).build().getPathSegments().stream()
                .map(segment -> "/" + segment)
                .collect(Collectors.joining());
        return keys(Flux.just(path + OPENID, OPENID + path, OAUTH + path)
                .distinct()
                .concatMap(place -> get(URI.create(issuer).resolve(place))
                        .onErrorComplete(error -> error instanceof WebClientResponseException refused
                                && refused.getStatusCode().is4xxClientError()))
                .next()
                .switchIfEmpty(Mono.error(() -> new IllegalStateException(issuer + " has no " + OPENID)))
                .map(metadata -> keysUrl(issuer, JsonMapper.shared().readTree(metadata))));
    }

    private static URI keysUrl(String issuer, JsonNode metadata) {
        String named = metadata.path("issuer").asString("");
        if (!named.equals(issuer)) {
            throw new IllegalStateException("The metadata of " + issuer + " names the issuer " + named);
        }
        return URI.create(metadata.required("jwks_uri").asString());
    }

    private Mono<JWKSet> keys(Mono<URI> url) {
        return url.flatMap(this::get)
                .flatMap(json -> Mono.fromCallable(() -> JWKSet.parse(json)))
                .single()
                // The issuer may have closed a pooled connection.
                .retry(1)
                // A first request blocks, while it reads the trust store and the resolver's settings.
                .subscribeOn(Schedulers.boundedElastic())
                .timeout(timeout, Mono.error(() -> new TimeoutException("No answer within negentropy.jwt.timeout")));
    }

    private Mono<String> get(URI url) {
        return http.get().uri(url).retrieve().bodyToMono(String.class);
    }
}
