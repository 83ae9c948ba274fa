package dev.negentropy.access;

import dev.negentropy.nostr.Event;
import dev.negentropy.protocol.Id;
import reactor.core.publisher.Mono;

/** What a caller presents to prove its identity. It is unverified: an {@link AuthenticationPolicy} verifies it. */
public sealed interface Credential {

    /**
     * An {@code Authorization: Bearer} header. {@code toString} omits the token.
     *
     * @param token the text after the scheme
     */
    record Bearer(String token) implements Credential {
        @Override
        public String toString() {
            return "Bearer[hidden]";
        }
    }

    /**
     * A reply to the relay's challenge (NIP-42).
     *
     * @param event the event of the AUTH message
     * @param challenge the challenge that was sent on this connection
     */
    record ChallengeAnswer(Event event, String challenge) implements Credential {}

    /**
     * A signed HTTP request (NIP-98).
     *
     * @param event the event in the {@code Authorization: Nostr} header
     * @param method the request's HTTP method
     * @param target the path and query, as they were sent
     * @param bodyHash reads the body when subscribed to, and emits its SHA-256. Subscribe at most once
     */
    record HttpProof(Event event, String method, String target, Mono<Id> bodyHash) implements Credential {}
}
