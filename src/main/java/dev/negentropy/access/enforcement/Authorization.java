package dev.negentropy.access.enforcement;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.rules.RuleStore;
import java.time.Clock;
import java.util.Set;
import reactor.core.publisher.Mono;

/** Leave to keep something open, such as a session or a subscription. It can be withdrawn while the thing is in use. */
public final class Authorization {

    private final RequestContext holder;
    private final Runnable check;
    private final RuleStore rules;
    private final Clock clock;
    private final Set<Runnable> watches;
    private volatile long checkedVersion = -1;

    Authorization(RequestContext holder, Runnable check, RuleStore rules, Clock clock, Set<Runnable> watches) {
        this.watches = watches;
        this.holder = holder;
        this.check = check;
        this.rules = rules;
        this.clock = clock;
    }

    /** Throws a refusal if the leave no longer holds. It costs next to nothing unless a rule has changed. */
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

    /** Fails soon after the leave is withdrawn, and otherwise never ends. */
    public <T> Mono<T> withdrawal() {
        return Mono.create(withdrawn -> {
            Runnable watch = () -> {
                try {
                    verify();
                } catch (RuntimeException e) {
                    withdrawn.error(e);
                }
            };
            watches.add(watch);
            withdrawn.onDispose(() -> watches.remove(watch));
        });
    }
}
