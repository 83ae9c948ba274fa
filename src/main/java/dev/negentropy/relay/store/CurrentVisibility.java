package dev.negentropy.relay.store;

import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Visibility;
import dev.negentropy.access.enforcement.Policies;
import dev.negentropy.access.rules.RuleStore;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * What one caller may see during a query. Working that out reads all the caller's grants, so it is repeated only after an
 * admin has changed a rule, or after a moment in which an operator's own policy may have changed. Not thread-safe.
 */
final class CurrentVisibility {

    private static final long MAX_AGE_NANOS = Duration.ofMillis(100).toNanos();

    private final Policies policies;
    private final RuleStore rules;
    private final RequestContext context;
    private @Nullable Visibility visibility;
    private long rulesVersion;
    private long computedAt;

    CurrentVisibility(Policies policies, RuleStore rules, RequestContext context) {
        this.policies = policies;
        this.rules = rules;
        this.context = context;
    }

    Visibility get() {
        long version = rules.version();
        long now = System.nanoTime();
        if (visibility == null || version != rulesVersion || now - computedAt > MAX_AGE_NANOS) {
            visibility = policies.visibility(context);
            rulesVersion = version;
            computedAt = now;
        }
        return visibility;
    }
}
