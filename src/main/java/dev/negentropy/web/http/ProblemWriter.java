package dev.negentropy.web.http;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.RateLimits;
import dev.negentropy.database.Outages;
import java.time.Duration;
import org.springframework.boot.webflux.error.ErrorWebExceptionHandler;
import org.springframework.core.annotation.Order;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.stereotype.Component;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.util.DisconnectedClientHelper;
import reactor.core.publisher.Mono;
import tools.jackson.databind.json.JsonMapper;

/** Answers every failed request with problem details. */
@Component
@Order(-1)
class ProblemWriter implements ErrorWebExceptionHandler {

    private static final Duration RETRY_AFTER = Duration.ofSeconds(5);

    private final JsonMapper json;

    ProblemWriter(JsonMapper json) {
        this.json = json;
    }

    @Override
    public Mono<Void> handle(ServerWebExchange exchange, Throwable error) {
        ServerHttpResponse response = exchange.getResponse();
        // Rethrowing aborts the connection, which is the only way left to signal that the response is incomplete.
        if (response.isCommitted()
                || (!Outages.caused(error) && DisconnectedClientHelper.isClientDisconnectedException(error))) {
            return Mono.error(error);
        }
        Refusal refusal = FrameworkErrors.explain(error);
        HttpStatus status = Problem.statusOf(refusal.code());
        HttpHeaders headers = response.getHeaders();
        if (error instanceof ResponseStatusException framework) {
            headers.putAll(framework.getHeaders());
        }
        if (status == HttpStatus.UNAUTHORIZED) {
            headers.set(HttpHeaders.WWW_AUTHENTICATE, "Bearer");
        }
        if (status == HttpStatus.TOO_MANY_REQUESTS || status == HttpStatus.SERVICE_UNAVAILABLE) {
            Duration wait = refusal.code() == Refusal.Code.RATE_LIMITED ? RateLimits.period() : RETRY_AFTER;
            headers.set(HttpHeaders.RETRY_AFTER, Long.toString(wait.toSeconds()));
        }
        byte[] body = json.writeValueAsBytes(Problem.of(refusal));
        headers.setContentType(MediaType.APPLICATION_PROBLEM_JSON);
        headers.setContentLength(body.length);
        response.setStatusCode(status);
        return response.writeWith(Mono.just(response.bufferFactory().wrap(body)));
    }
}
