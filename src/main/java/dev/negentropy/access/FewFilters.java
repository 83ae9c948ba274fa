package dev.negentropy.access;

import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;

/** Bounds the number of filters in one request. */
@Component
@Order(0)
class FewFilters implements QueryPolicy {

    private final Limit limit;

    FewFilters(RelaySettings settings) {
        this.limit = settings.limits().filterLimit();
    }

    @Override
    public void checkQuery(RequestContext context, Selection selection) {
        if (selection instanceof Selection.OfEvents events) {
            limit.check(events.filters().size(), "The number of filters");
        }
    }
}
