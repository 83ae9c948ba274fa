package dev.negentropy.web.http;

import java.time.Duration;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.context.SmartLifecycle;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/**
 * The first step of shutdown, after readiness has failed. It waits for load balancers to notice, and then ends the
 * sockets and feeds, which would otherwise stay open. The web server then finishes the requests in flight.
 */
@Component
public class GracefulShutdown implements SmartLifecycle {

    private final Duration delay;
    private final Sinks.Empty<Void> begun = Sinks.empty();
    private volatile boolean running;

    GracefulShutdown(@Value("${negentropy.shutdown-delay}") Duration delay) {
        this.delay = delay;
    }

    /** Completes when streams should end. */
    public Mono<Void> begun() {
        return begun.asMono();
    }

    @Override
    public void start() {
        running = true;
    }

    @Override
    public void stop() {
        Mono.delay(delay).block();
        running = false;
        begun.emitEmpty(Sinks.EmitFailureHandler.FAIL_FAST);
    }

    @Override
    public boolean isRunning() {
        return running;
    }
}
