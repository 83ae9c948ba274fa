package dev.negentropy.relay.store;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Selection;
import dev.negentropy.access.Visibility;
import dev.negentropy.access.enforcement.Authorization;
import dev.negentropy.access.enforcement.Authorizations;
import dev.negentropy.access.enforcement.Policies;
import dev.negentropy.index.TimeWindow;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.FilterJson;
import dev.negentropy.session.View;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Mono;

/** Offers the events that match filters as views to reconcile against. */
@Service
public class EventViews {

    private static final int MAX_DESCRIBED_WEIGHT = 8;

    private final EventIndexing indexing;
    private final Policies policies;
    private final Authorizations authorizations;

    EventViews(EventIndexing indexing, Policies policies, Authorizations authorizations) {
        this.authorizations = authorizations;
        this.indexing = indexing;
        this.policies = policies;
    }

    /** Calls an action with a view of the events that the caller may see, and emits its result. */
    public <T> Mono<T> use(RequestContext context, List<Filter> filters, Function<View, Mono<T>> action) {
        return Mono.defer(() -> {
            Visibility visibility = policies.visibility(context).within(filters);
            Authorization authorization = authorizations.issue(context, () -> {
                policies.checkReconciliation(context, new Selection.OfEvents(filters));
                if (!policies.visibility(context).within(filters).equals(visibility)) {
                    throw new Refusal(
                            Refusal.Code.SESSION_NOT_FOUND, "What you may see has changed. Open a new reconciliation");
                }
            });
            String subject = describe(filters);
            return action.apply(sharedWindow(filters)
                    .map(window -> new View(
                            subject, indexing.source(forAllTime(filters), visibility), window::of, authorization))
                    .orElseGet(() -> new View(
                            subject, indexing.source(filters, visibility), UnaryOperator.identity(), authorization)));
        });
    }

    /**
     * Returns the filters' common time window, if the index of all time can serve it. Moving it then needs no new
     * index.
     */
    private static Optional<TimeWindow> sharedWindow(List<Filter> filters) {
        Filter first = filters.get(0);
        boolean shared = filters.stream()
                .allMatch(filter -> filter.since() == first.since()
                        && filter.until() == first.until()
                        && filter.limit() == Filter.NO_LIMIT);
        boolean narrows = first.since() > 0 || first.until() < Long.MAX_VALUE;
        return shared && narrows && first.until() >= 0
                ? Optional.of(new TimeWindow(first.since(), first.until()))
                : Optional.empty();
    }

    private static List<Filter> forAllTime(List<Filter> filters) {
        return filters.stream()
                .map(filter -> filter.withTimes(0, Long.MAX_VALUE))
                .toList();
    }

    private static String describe(List<Filter> filters) {
        Filter first = filters.get(0);
        return filters.size() == 1 && first.weight() <= MAX_DESCRIBED_WEIGHT
                ? FilterJson.write(first).toString()
                : "events";
    }
}
