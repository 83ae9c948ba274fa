package dev.negentropy.relay.spam;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.limits.Limit;
import dev.negentropy.nostr.Event;
import dev.negentropy.protocol.Id;
import dev.negentropy.relay.store.AuthorLimit;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Limits each author's new events in a minute, on this replica. It comes last, so what others refuse is not counted. */
@Component
@Order(Ordered.LOWEST_PRECEDENCE)
class AuthorRate implements AuthorLimit {

    /** Above this many authors in a minute, the least active are evicted and their counts are lost. */
    private static final int MAX_AUTHORS = 100_000;

    private final Limit limit;
    private final LoadingCache<Id, AtomicLong> counts = Caffeine.newBuilder()
            .maximumSize(MAX_AUTHORS)
            .expireAfterWrite(Duration.ofMinutes(1))
            .executor(Runnable::run)
            .build(author -> new AtomicLong());

    AuthorRate(SpamSettings settings) {
        this.limit = new Limit(settings.authorRate(), SpamSettings.PREFIX + ".author-rate");
    }

    @Override
    public Mono<Allowance> allowanceOf(Supplier<Set<Id>> authors) {
        return limit.most() == 0 ? Mono.empty() : Mono.just((sender, event, growth) -> count(sender, event));
    }

    /** A peer's worker is exempt, since it fetches an author's whole history at once. */
    private void count(RequestContext sender, Event event) {
        if (!sender.isTrusted()
                && sender.caller() != RequestContext.Caller.SYNC
                && counts.get(event.pubkey()).incrementAndGet() > limit.most()) {
            throw limit.exceeded(Refusal.Code.RATE_LIMITED, "The number of the author's events in a minute");
        }
    }
}
