package dev.negentropy.evolu;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** What the relay needs of a client's WebSocket. */
public interface EvoluSocket {
    Flux<byte[]> messages();

    /** Completes when the message has been written to the network. Until then it counts as the socket's memory. */
    Mono<Void> send(byte[] message);

    /** Counts bytes as the socket's memory. A negative number releases them. */
    void addRetained(long bytes);
}
