package dev.negentropy.access.limits;

import java.util.List;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/** The settings that decide who gets in, which {@code application.yml} explains. */
@ConfigurationProperties("negentropy")
public record AccessSettings(
        @DefaultValue List<String> allowedOrigins,
        @DefaultValue List<String> trustedProxies,
        Acl acl,
        Rates rateLimits) {

    /** The access control list's fixed part. */
    public record Acl(@DefaultValue List<String> protectedFilters, boolean strictFilters) {}

    /** How much of each may happen in a minute. */
    public record Rates(int connections, int failedAuthentications, int messages) {}
}
