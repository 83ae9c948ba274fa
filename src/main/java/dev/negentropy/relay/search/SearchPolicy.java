package dev.negentropy.relay.search;

import dev.negentropy.access.QueryPolicy;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Selection;
import org.springframework.stereotype.Component;

/** While search is off, refuses a request that only searches. One with other filters too is answered for those. */
@Component
class SearchPolicy implements QueryPolicy {

    private final SearchIndex index;

    SearchPolicy(SearchIndex index) {
        this.index = index;
    }

    @Override
    public void checkQuery(RequestContext context, Selection selection) {
        if (index.kinds().isEmpty()
                && selection instanceof Selection.OfEvents events
                && !events.filters().isEmpty()
                && events.filters().stream().allMatch(filter -> filter.search() != null)) {
            throw new Refusal(
                    Refusal.Code.INVALID_REQUEST,
                    "A filter cannot have the field \"search\", since no kind is searchable (negentropy.relay.search-kinds)");
        }
    }
}
