package dev.negentropy.relay.connection;

import reactor.core.publisher.Mono;

/** A connection's send queue. Messages are sent in order. A client that falls too far behind is disconnected. */
public interface Outbox {

    void post(byte[] message);

    /** Counts bytes that are buffered elsewhere for this client as unsent. A negative number releases them. */
    void addPending(long bytes);

    /**
     * Like {@link #addPending}, for memory that is not waiting to be sent. It counts only against the limit for all
     * sockets.
     */
    void addRetained(long bytes);

    /** Completes once the queue is short enough to post more. This is the backpressure for senders that can wait. */
    Mono<Void> awaitCapacity();
}
