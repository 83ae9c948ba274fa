package dev.negentropy.web.sets;

import dev.negentropy.access.Refusal;
import dev.negentropy.protocol.Id;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The headers {@code If-Match} and {@code If-None-Match} of a write to a key. A version's entity tag is its id. */
record KeyPreconditions(@Nullable String ifMatch, @Nullable String ifNoneMatch) {

    /** Takes the id of the key's value, unless it is absent or deleted. */
    void check(Optional<Id> current) {
        String state = current.map(id -> "The key's version is " + id).orElse("The key is absent or deleted");
        if (ifMatch != null && !matches(ifMatch, current)) {
            throw new Refusal(Refusal.Code.PRECONDITION_FAILED, state + ", so If-Match does not hold");
        }
        if (ifNoneMatch != null && matches(ifNoneMatch, current)) {
            throw new Refusal(Refusal.Code.PRECONDITION_FAILED, state + ", so If-None-Match does not hold");
        }
    }

    /** A tag counts without its quotes too, and when a compressing proxy has marked it as weak. */
    private static boolean matches(String header, Optional<Id> current) {
        return current.isPresent()
                && Stream.of(header.split(","))
                        .map(tag -> tag.strip().replaceAll("^W/|\"", ""))
                        .anyMatch(tag -> tag.equals("*")
                                || tag.equalsIgnoreCase(current.get().toHex()));
    }
}
