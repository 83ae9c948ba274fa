package dev.negentropy.access.limits;

import dev.negentropy.access.QueryPolicy;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Selection;
import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;

/** Bounds the number of filters in one request. */
@Component
@Order(0)
class FilterCountPolicy implements QueryPolicy {

    private final Limit limit;

    FilterCountPolicy(RelaySettings settings) {
        this.limit = settings.limits().filterLimit();
    }

    @Override
    public void checkQuery(RequestContext context, Selection selection) {
        if (selection instanceof Selection.OfEvents events) {
            limit.check(events.filters().size(), "The number of filters");
        }
    }
}
