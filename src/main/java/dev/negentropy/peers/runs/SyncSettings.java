package dev.negentropy.peers.runs;

import java.time.Duration;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.ConfigurationProperties;

/** The settings that all peers' workers share, which {@code application.yml} explains. */
@ConfigurationProperties("negentropy.sync")
public record SyncSettings(
        Duration timeout,
        Duration runLimit,
        int attempts,
        Duration backoff,
        Duration rest,
        int history,
        Duration lease) {

    public SyncSettings {
        if (attempts < 1
                || history < 1
                || Stream.of(timeout, runLimit, backoff, rest).anyMatch(time -> time.toMillis() < 1)
                || lease.toSeconds() < 3) {
            throw new IllegalArgumentException(
                    "Each setting under negentropy.sync must be above zero, and lease at least 3s");
        }
    }
}
