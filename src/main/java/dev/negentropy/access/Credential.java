package dev.negentropy.access;

import dev.negentropy.nostr.Event;
import dev.negentropy.protocol.Id;
import reactor.core.publisher.Mono;

/** What a caller offers as proof of an identity. */
public sealed interface Credential {

    /** The token of an {@code Authorization: Bearer} header. */
    record Bearer(String token) implements Credential {
        @Override
        public String toString() {
            return "Bearer[hidden]";
        }
    }

    /** An AUTH event (NIP-42), and the challenge that this connection was given. */
    record ChallengeAnswer(Event event, String challenge) implements Credential {}

    /**
     * A signed HTTP request (NIP-98).
     *
     * @param target the path and query, as they were sent
     * @param bodyHash receives the body, and emits its SHA-256
     */
    record HttpProof(Event event, String method, String target, Mono<Id> bodyHash) implements Credential {}
}
