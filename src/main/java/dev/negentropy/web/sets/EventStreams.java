package dev.negentropy.web.sets;

import dev.negentropy.access.Refusal;
import dev.negentropy.web.http.GracefulShutdown;
import dev.negentropy.web.http.Problem;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import org.springframework.http.MediaType;
import org.springframework.http.codec.ServerSentEvent;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.stereotype.Component;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Sends a feed as server-sent events, with heartbeats, until it fails or the service shuts down. */
@Component
class EventStreams {

    /** Keeps proxies from closing a quiet stream, and finds out when the client has gone. */
    private static final Duration HEARTBEAT = Duration.ofSeconds(15);

    private final GracefulShutdown shutdown;

    EventStreams(GracefulShutdown shutdown) {
        this.shutdown = shutdown;
    }

    Flux<ServerSentEvent<Object>> serve(Flux<ServerSentEvent<Object>> events) {
        // Until the first event is sent, an error can still have a status of its own.
        AtomicBoolean begun = new AtomicBoolean();
        Flux<ServerSentEvent<Object>> heartbeats = Flux.interval(HEARTBEAT)
                .onBackpressureDrop()
                .filter(tick -> begun.get())
                .map(tick -> ServerSentEvent.builder().comment("").build());
        return events.doOnNext(event -> begun.set(true))
                .onErrorResume(error -> begun.get(), error -> Mono.just(problem(error)))
                .mergeWith(heartbeats)
                .takeUntil(event -> event.data() instanceof Problem)
                .takeUntilOther(shutdown.begun());
    }

    private static ServerSentEvent<Object> problem(Throwable error) {
        return ServerSentEvent.<Object>builder(Problem.of(Refusal.of(error)))
                .event("problem")
                .build();
    }

    /** Asks nginx, and the proxies that follow its convention, to pass each event on as it comes. */
    @Component
    static final class Unbuffered implements WebFilter {

        @Override
        public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
            ServerHttpResponse response = exchange.getResponse();
            response.beforeCommit(() -> Mono.fromRunnable(() -> {
                if (MediaType.TEXT_EVENT_STREAM.equalsTypeAndSubtype(
                        response.getHeaders().getContentType())) {
                    response.getHeaders().set("X-Accel-Buffering", "no");
                }
            }));
            return chain.filter(exchange);
        }
    }
}
