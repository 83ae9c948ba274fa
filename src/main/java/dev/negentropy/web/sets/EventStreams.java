package dev.negentropy.web.sets;

import dev.negentropy.access.Refusal;
import dev.negentropy.web.http.GracefulShutdown;
import dev.negentropy.web.http.Problem;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import org.springframework.http.codec.ServerSentEvent;
import org.springframework.stereotype.Component;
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
}
