package dev.negentropy.access;

import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;

/** Keeps anonymous callers from reading or publishing events, where the settings say so. */
@Component
@Order(1)
class AuthRequired implements WritePolicy, QueryPolicy {

    private final RelaySettings settings;

    AuthRequired(RelaySettings settings) {
        this.settings = settings;
    }

    @Override
    public void checkWrite(RequestContext context, Write write) {
        if (settings.requireAuthToWrite() && context.isAnonymous()) {
            throw context.denied("This relay takes events only from authenticated clients");
        }
    }

    @Override
    public void checkQuery(RequestContext context, Selection selection) {
        if (settings.requireAuthToRead() && context.isAnonymous()) {
            throw context.denied("This relay answers only authenticated clients");
        }
    }
}
