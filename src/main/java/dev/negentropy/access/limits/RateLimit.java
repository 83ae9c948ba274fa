package dev.negentropy.access.limits;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import dev.negentropy.access.Refusal;
import dev.negentropy.database.StartupFailure;
import io.github.resilience4j.ratelimiter.RateLimiter;
import io.github.resilience4j.ratelimiter.RateLimiterConfig;
import java.time.Duration;

/** A per-minute rate limit, counted separately for each caller, in bounded memory. */
final class RateLimit {

    static final Duration PERIOD = Duration.ofMinutes(1);

    /** Above this many callers, the least active are evicted and their counts are lost. */
    private static final int MAX_CALLERS = 20_000;

    private final Limit limit;
    private final String subject;
    private final LoadingCache<String, RateLimiter> limiters;

    RateLimit(int perMinute, String name, String subject) {
        this.limit = new Limit(perMinute, "negentropy.rate-limits." + name);
        if (perMinute < 1) {
            throw new StartupFailure(limit.setting() + " is " + perMinute + ".", "Set it to at least 1.");
        }
        this.subject = "The number of " + subject + " in a minute";
        RateLimiterConfig config = RateLimiterConfig.custom()
                .limitForPeriod(perMinute)
                .limitRefreshPeriod(PERIOD)
                .timeoutDuration(Duration.ZERO)
                .build();
        this.limiters = Caffeine.newBuilder()
                .maximumSize(MAX_CALLERS)
                .expireAfterAccess(PERIOD)
                .executor(Runnable::run)
                .build(caller -> RateLimiter.of(name, config));
    }

    /** Counts one occurrence, and refuses it if it exceeds the limit. */
    void count(String caller) {
        RateLimiter limiter = limiters.get(caller);
        // When two threads race, the limiter puts the loser to sleep, and that may be an event loop.
        synchronized (limiter) {
            if (!limiter.acquirePermission()) {
                throw exceeded();
            }
        }
    }

    /** Refuses a caller that has reached the limit, without counting anything. */
    void checkNotExhausted(String caller) {
        RateLimiter limiter = limiters.getIfPresent(caller);
        if (limiter != null && limiter.getMetrics().getAvailablePermissions() <= 0) {
            throw exceeded();
        }
    }

    private Refusal exceeded() {
        return limit.exceeded(Refusal.Code.RATE_LIMITED, subject);
    }
}
