package dev.negentropy.access.limits;

import java.util.List;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/** The settings of origins, proxies, protected events and rate limits, which {@code application.yml} explains. */
@ConfigurationProperties("negentropy")
public record AccessSettings(
        @DefaultValue List<String> allowedOrigins,
        @DefaultValue List<String> trustedProxies,
        Acl acl,
        Rates rateLimits) {

    /** The part of the access control list that is set by configuration. */
    public record Acl(@DefaultValue List<String> protectedFilters, boolean strictFilters) {}

    /** The maximum of each per minute. */
    public record Rates(int connections, int failedAuthentications, int messages) {}
}
