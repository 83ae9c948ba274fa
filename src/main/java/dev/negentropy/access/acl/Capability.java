package dev.negentropy.access.acl;

import dev.negentropy.access.Refusal;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a grant allows. Writing does not include reading, except in a per-user grant.
 * An admin may do everything but replicate.
 */
enum Capability {
    SYNC_READ,
    SYNC_WRITE,
    /** Reading and publishing events, including those of private kinds and other authors' NIP-70 events. */
    REPLICATE,
    ADMIN;

    static Capability parse(@Nullable String text) {
        return Stream.of(values())
                .filter(capability -> capability.text().equals(text))
                .findAny()
                .orElseThrow(() ->
                        Refusal.invalid("capability", "capability must be sync_read, sync_write, replicate or admin"));
    }

    /** Tells whether this capability implies another, within the grant's scope. */
    boolean includes(Capability other) {
        return this == other || (this == REPLICATE && other != ADMIN);
    }

    String text() {
        return name().toLowerCase(Locale.ROOT);
    }
}
