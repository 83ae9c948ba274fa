package dev.negentropy.access;

import org.springframework.stereotype.Component;

/** Keeps sets to trusted callers. */
@Component
class SetsAreClosed implements WritePolicy, QueryPolicy {

    @Override
    public void checkWrite(RequestContext context, Write write) {
        if (!(write instanceof Write.OfEvent) && !context.isTrusted()) {
            throw context.denied("Changing a set takes the admin token");
        }
    }

    @Override
    public void checkQuery(RequestContext context, Selection selection) {
        if (!(selection instanceof Selection.OfEvents) && !context.isTrusted()) {
            throw context.denied("Reading a set takes the admin token");
        }
    }
}
