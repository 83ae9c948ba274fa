package dev.negentropy.access;

import java.time.Clock;
import org.springframework.stereotype.Component;

/** Hands out permits for what stays open. */
@Component
public class Permits {

    private final Policies policies;
    private final RuleStore rules;
    private final Clock clock;

    Permits(Policies policies, RuleStore rules, Clock clock) {
        this.policies = policies;
        this.rules = rules;
        this.clock = clock;
    }

    /** Runs a check now, and again after any rule changes. The caller must stay admitted too. */
    public Permit issue(RequestContext holder, Runnable check) {
        Runnable both = () -> {
            policies.checkAdmission(holder);
            check.run();
        };
        Permit permit = new Permit(holder, both, rules, clock);
        permit.verify();
        return permit;
    }
}
