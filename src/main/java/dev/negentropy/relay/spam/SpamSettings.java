package dev.negentropy.relay.spam;

import dev.negentropy.protocol.Id;
import java.util.Set;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.unit.DataSize;

/** The limits on authors, which {@code application.yml} explains. Each is off at 0, or when empty. */
@ConfigurationProperties(prefix = SpamSettings.PREFIX, ignoreUnknownFields = false)
public record SpamSettings(
        int authorRate,
        @DefaultValue("0") DataSize authorQuota,
        int minPow,
        @DefaultValue Set<Integer> inboxKinds) {

    static final String PREFIX = "negentropy.relay.spam";

    public SpamSettings {
        if (authorRate < 0 || authorQuota.isNegative()) {
            throw new IllegalArgumentException(PREFIX + ".author-rate and .author-quota cannot be negative");
        }
        if (minPow < 0 || minPow > Id.BYTES * Byte.SIZE) {
            throw new IllegalArgumentException(PREFIX + ".min-pow must be from 0 to 256");
        }
    }
}
