package dev.negentropy.web;

import org.springframework.context.event.ContextClosedEvent;
import org.springframework.context.event.EventListener;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** Tells streams that never end by themselves to end, so that a graceful shutdown does not wait for them. */
@Component
class Shutdown {

    private final Sinks.Empty<Void> begun = Sinks.empty();

    /** Completes when the service starts to stop. */
    Mono<Void> begun() {
        return begun.asMono();
    }

    @EventListener(ContextClosedEvent.class)
    void begin() {
        begun.emitEmpty(Sinks.EmitFailureHandler.FAIL_FAST);
    }
}
