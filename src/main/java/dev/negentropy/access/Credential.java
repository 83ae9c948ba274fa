package dev.negentropy.access;

/** What a caller offers as proof of an identity. */
public sealed interface Credential {

    /** The token of an {@code Authorization: Bearer} header. */
    record Bearer(String token) implements Credential {
        @Override
        public String toString() {
            return "Bearer[hidden]";
        }
    }
}
