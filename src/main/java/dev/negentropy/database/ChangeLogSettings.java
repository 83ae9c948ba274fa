package dev.negentropy.database;

import java.time.Duration;
import org.springframework.boot.context.properties.ConfigurationProperties;

/**
 * Settings of the change log, which {@code application.yml} explains.
 *
 * @param retention how long a change stays in the log
 */
@ConfigurationProperties("negentropy.change-log")
public record ChangeLogSettings(Duration retention) {

    public ChangeLogSettings {
        if (retention.toSeconds() < 1) {
            throw new IllegalArgumentException("negentropy.change-log.retention must be at least a second");
        }
    }
}
