package dev.negentropy.access.enforcement;

import dev.negentropy.access.RequestContext;
import dev.negentropy.access.rules.RuleStore;
import java.time.Clock;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.stereotype.Component;

/** Issues authorizations for sockets, sessions and subscriptions, and checks them again every second. */
@Component
public class Authorizations {

    private final Policies policies;
    private final RuleStore rules;
    private final Clock clock;

    /** One timer runs them all. With one each, 10,000 idle sockets would wake the service 10,000 times a second. */
    private final Set<Runnable> watchers = ConcurrentHashMap.newKeySet();

    Authorizations(Policies policies, RuleStore rules, Clock clock) {
        this.policies = policies;
        this.rules = rules;
        this.clock = clock;
    }

    /** Runs the admission stage and the given check now, and again after any rule changes. */
    public Authorization issue(RequestContext holder, Runnable check) {
        Runnable both = () -> {
            policies.checkAdmission(holder);
            check.run();
        };
        Authorization authorization = new Authorization(holder, both, rules, clock, watchers);
        authorization.verify();
        return authorization;
    }

    @Scheduled(fixedDelay = 1, timeUnit = TimeUnit.SECONDS)
    void recheckAll() {
        watchers.forEach(Runnable::run);
    }
}
