package dev.negentropy.access.enforcement;

import dev.negentropy.access.RequestContext;
import dev.negentropy.access.rules.RuleStore;
import java.time.Clock;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.stereotype.Component;

/** Hands out permits for what stays open. */
@Component
public class Authorizations {

    private final Policies policies;
    private final RuleStore rules;
    private final Clock clock;

    /** One timer runs them all. With one each, 10,000 idle sockets would wake the service 10,000 times a second. */
    private final Set<Runnable> watches = ConcurrentHashMap.newKeySet();

    Authorizations(Policies policies, RuleStore rules, Clock clock) {
        this.policies = policies;
        this.rules = rules;
        this.clock = clock;
    }

    /** Runs a check now, and again after any rule changes. The caller must stay admitted too. */
    public Authorization issue(RequestContext holder, Runnable check) {
        Runnable both = () -> {
            policies.checkAdmission(holder);
            check.run();
        };
        Authorization permit = new Authorization(holder, both, rules, clock, watches);
        permit.verify();
        return permit;
    }

    @Scheduled(fixedDelay = 1, timeUnit = TimeUnit.SECONDS)
    void watch() {
        watches.forEach(Runnable::run);
    }
}
