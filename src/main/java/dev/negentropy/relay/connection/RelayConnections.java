package dev.negentropy.relay.connection;

import dev.negentropy.access.RequestContext;
import dev.negentropy.relay.store.EventWrites;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Serves Nostr clients on any transport, by creating a {@link RelayConnection} for each. */
@Service
public class RelayConnections {
    private final ClientMessageReader reader;
    private final EventWrites writes;
    private final ClientAuthentication authentication;
    private final Subscriptions.Factory subscriptions;
    private final Reconciliations.Factory reconciliations;
    private final AtomicInteger open = new AtomicInteger();

    RelayConnections(
            ClientMessageReader reader,
            EventWrites writes,
            ClientAuthentication authentication,
            Subscriptions.Factory subscriptions,
            Reconciliations.Factory reconciliations,
            MeterRegistry meters) {
        this.reader = reader;
        this.writes = writes;
        this.authentication = authentication;
        this.subscriptions = subscriptions;
        this.reconciliations = reconciliations;
        meters.gauge("negentropy.relay.connections", open);
    }

    /**
     * Answers a client's messages until they end. They must arrive on a thread that is suitable for CPU-bound work. Each
     * batch is one message, or several that publish events.
     */
    public Mono<Void> serve(RequestContext context, Flux<List<byte[]>> batches, Outbox outbox) {
        return Mono.using(
                open::incrementAndGet,
                count -> connect(context, outbox).serve(batches),
                count -> open.decrementAndGet());
    }

    private RelayConnection connect(RequestContext context, Outbox outbox) {
        RelayClient client = authentication.greet(context, outbox);
        return new RelayConnection(
                client, reader, writes, authentication, subscriptions.create(client), reconciliations.create(client));
    }
}
