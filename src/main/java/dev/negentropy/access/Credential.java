package dev.negentropy.access;

import dev.negentropy.nostr.Event;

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
}
