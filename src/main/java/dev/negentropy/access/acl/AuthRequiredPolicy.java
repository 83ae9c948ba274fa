package dev.negentropy.access.acl;

import dev.negentropy.access.QueryPolicy;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Selection;
import dev.negentropy.access.Write;
import dev.negentropy.access.WritePolicy;
import dev.negentropy.access.limits.RelaySettings;
import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;

/** Refuses anonymous callers' reads or writes, if the settings require authentication. */
@Component
@Order(1)
class AuthRequiredPolicy implements WritePolicy, QueryPolicy {

    private final RelaySettings settings;

    AuthRequiredPolicy(RelaySettings settings) {
        this.settings = settings;
    }

    @Override
    public void checkWrite(RequestContext context, Write write) {
        if (settings.requireAuthToWrite() && context.isAnonymous()) {
            throw context.denied("This relay accepts events only from authenticated clients");
        }
    }

    @Override
    public void checkQuery(RequestContext context, Selection selection) {
        if (settings.requireAuthToRead() && context.isAnonymous()) {
            throw context.denied("This relay answers only authenticated clients");
        }
    }
}
