package dev.negentropy.relay.connection;

import reactor.core.publisher.Mono;

/** A connection's way out. Messages leave in the order posted. A client that falls too far behind is disconnected. */
public interface Outbox {

    void post(byte[] message);

    /** Counts bytes that are kept for this client elsewhere as unsent, or with a negative number, no longer. */
    void hold(long bytes);

    /** Like {@link #hold}, for bytes that are not waiting to be sent. They count only against what all clients may keep. */
    void keep(long bytes);

    /** Completes once the client has read enough for it to be worth posting more. */
    Mono<Void> room();
}
