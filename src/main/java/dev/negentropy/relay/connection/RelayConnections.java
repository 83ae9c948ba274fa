package dev.negentropy.relay.connection;

import dev.negentropy.access.RequestContext;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Serves Nostr clients, over whatever carries their messages. */
@Service
public class RelayConnections {

    private final Relay relay;
    private final AtomicInteger open = new AtomicInteger();

    RelayConnections(Relay relay, MeterRegistry meters) {
        this.relay = relay;
        meters.gauge("negentropy.relay.connections", open);
    }

    /** Answers a client's messages until they end. They must come on a thread that may do some computing. */
    public Mono<Void> hold(RequestContext context, Flux<byte[]> messages, Outbox outbox) {
        return Mono.using(
                open::incrementAndGet,
                count -> new RelayConnection(relay, context, outbox).hold(messages),
                count -> open.decrementAndGet());
    }
}
