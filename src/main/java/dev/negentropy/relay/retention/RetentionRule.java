package dev.negentropy.relay.retention;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.FilterJson;
import dev.negentropy.protocol.Id;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/**
 * How long, or how many of, the events that match a filter are kept. It has at least one of the two bounds.
 *
 * @param setting where it is configured
 */
public record RetentionRule(String setting, Filter filter, Optional<Duration> maxAge, Optional<Integer> maxCount) {

    /** Returns the earliest {@code created_at} that its greatest age allows. */
    long keepsSince(Instant now) {
        return maxAge.map(age -> now.getEpochSecond() - age.toSeconds()).orElse(0L);
    }

    /** Identifies its cutoff in the database. Changing the filter or the count starts afresh. */
    Id key() {
        return Id.sha256((maxCount.orElse(0) + " " + FilterJson.write(filter)).getBytes(UTF_8));
    }
}
