package dev.negentropy.access.acl;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.access.Refusal;
import org.jspecify.annotations.Nullable;

/**
 * What each user of a per-user grant may store, in all the sets of its pattern together.
 *
 * @param bytes the limit on the sum of the sets' sizes in bytes
 * @param maxSets the limit on their number, without which a user could create any number of empty sets
 */
public record UserQuota(long bytes, int maxSets) {
    private static final int DEFAULT_MAX_SETS = 100;

    static UserQuota of(@Nullable Long bytes, @Nullable Integer maxSets) {
        if (bytes == null || bytes < 0) {
            throw Refusal.invalid("quotaBytes", "A per-user sync_write grant needs quotaBytes, a whole number from 0");
        }
        if (maxSets != null && maxSets < 1) {
            throw Refusal.invalid("maxSets", "maxSets must be at least 1");
        }
        return new UserQuota(bytes, requireNonNullElse(maxSets, DEFAULT_MAX_SETS));
    }
}
