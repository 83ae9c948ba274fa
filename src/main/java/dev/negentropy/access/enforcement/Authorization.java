package dev.negentropy.access.enforcement;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.rules.RuleStore;
import java.time.Clock;
import java.util.Set;
import reactor.core.publisher.Mono;

/** Authorization for an open socket, session or subscription, checked again when a rule changes. */
public final class Authorization {

    private final RequestContext holder;
    private final Runnable check;
    private final RuleStore rules;
    private final Clock clock;
    private final Set<Runnable> watchers;
    private volatile long checkedVersion = -1;

    Authorization(RequestContext holder, Runnable check, RuleStore rules, Clock clock, Set<Runnable> watchers) {
        this.watchers = watchers;
        this.holder = holder;
        this.check = check;
        this.rules = rules;
        this.clock = clock;
    }

    /** Throws a refusal if it has been revoked or has expired. It is cheap unless a rule has changed. */
    public void verify() {
        if (holder.principals().stream().anyMatch(principal -> principal.hasExpired(clock.instant()))) {
            throw new Refusal(Refusal.Code.UNAUTHENTICATED, "The token has expired");
        }
        long version = rules.version();
        if (version != checkedVersion) {
            check.run();
            checkedVersion = version;
        }
    }

    /** Fails soon after it is revoked or expires, and otherwise never terminates. */
    public <T> Mono<T> withdrawal() {
        return Mono.create(sink -> {
            Runnable watcher = () -> {
                try {
                    verify();
                } catch (RuntimeException e) {
                    sink.error(e);
                }
            };
            watchers.add(watcher);
            sink.onDispose(() -> watchers.remove(watcher));
        });
    }
}
