package dev.negentropy.session;

import dev.negentropy.database.Tenant;
import java.util.HashMap;
import java.util.Map;

/** How many bytes of cached indexes each tenant was the last to use. Guarded by the cache's lock. */
final class CacheShares {

    private final Map<Tenant, Long> known = new HashMap<>();
    private final Map<Tenant, Long> anonymous = new HashMap<>();
    private long total;

    /** A negative number takes bytes away. */
    void add(Tenant tenant, long bytes) {
        groupOf(tenant).compute(tenant, (key, held) -> {
            long sum = (held == null ? 0 : held) + bytes;
            return sum == 0 ? null : sum;
        });
        total += bytes;
    }

    /** Tells whether a tenant has at least an equal part of the cache. The anonymous divide one part among them. */
    boolean hasFullShare(Tenant tenant) {
        long part = total / Math.max(1, known.size() + Math.min(1, anonymous.size()));
        long share = tenant.anonymous() ? part / Math.max(1, anonymous.size()) : part;
        return groupOf(tenant).getOrDefault(tenant, 0L) >= share;
    }

    private Map<Tenant, Long> groupOf(Tenant tenant) {
        return tenant.anonymous() ? anonymous : known;
    }
}
