package dev.negentropy.access;

import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a grant allows. Writing does not include reading. An admin may do everything. */
enum Capability {
    SYNC_READ,
    SYNC_WRITE,
    ADMIN;

    static Capability parse(@Nullable String text) {
        return Stream.of(values())
                .filter(capability -> capability.text().equals(text))
                .findAny()
                .orElseThrow(() -> Refusal.invalid("capability", "capability must be sync_read, sync_write or admin"));
    }

    String text() {
        return name().toLowerCase(Locale.ROOT);
    }
}
