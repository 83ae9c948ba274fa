package dev.negentropy.evolu;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.Limit;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.util.unit.DataSize;

/** The settings of the Evolu relay, which {@code application.yml} explains. */
@ConfigurationProperties("negentropy.evolu")
record EvoluSettings(
        boolean enabled, DataSize quota, @Nullable Long maxOwners, boolean onlyExistingOwners, int subscriptions) {
    private static final String PREFIX = "negentropy.evolu.";

    EvoluSettings {
        requireNotNegative("quota", quota.toBytes());
        requireNotNegative("max-owners", maxOwners == null ? 0 : maxOwners);
        requireNotNegative("subscriptions", subscriptions);
    }

    Limit quotaLimit() {
        return new Limit(quota.toBytes(), PREFIX + "quota");
    }

    Optional<Limit> ownerLimit() {
        return Optional.ofNullable(maxOwners).map(most -> new Limit(most, PREFIX + "max-owners"));
    }

    Limit subscriptionLimit() {
        return new Limit(subscriptions, PREFIX + "subscriptions");
    }

    /** Refuses an owner that has no set, if only admins may create them. */
    void checkAbsentOwnerIsAdmitted() {
        if (onlyExistingOwners) {
            throw new Refusal(
                    Refusal.Code.FORBIDDEN, "No admin has created this owner (" + PREFIX + "only-existing-owners)");
        }
    }

    private static void requireNotNegative(String name, long value) {
        if (value < 0) {
            throw new IllegalArgumentException(PREFIX + name + " must be at least 0, not " + value);
        }
    }
}
