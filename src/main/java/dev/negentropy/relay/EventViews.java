package dev.negentropy.relay;

import dev.negentropy.access.Policies;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Selection;
import dev.negentropy.access.Visibility;
import dev.negentropy.index.TimeWindow;
import dev.negentropy.nostr.Filter;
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

    private final EventIndexing indexing;
    private final Policies policies;

    EventViews(EventIndexing indexing, Policies policies) {
        this.indexing = indexing;
        this.policies = policies;
    }

    /** Hands over a view of what the caller may see, and emits what is made of it. */
    public <T> Mono<T> use(RequestContext context, List<Filter> filters, Function<View, Mono<T>> user) {
        return Mono.defer(() -> {
            policies.checkReconciliation(context, new Selection.OfEvents(filters));
            Visibility visibility = policies.visibility(context);
            Mono<T> exactly = Mono.defer(
                    () -> user.apply(new View(indexing.source(filters, visibility), UnaryOperator.identity())));
            return sharedWindow(filters)
                    .map(window -> user.apply(new View(indexing.source(forAllTime(filters), visibility), window::of))
                            // A relay too large to index whole can still be reconciled a stretch of time at a time.
                            .onErrorResume(
                                    error -> error instanceof Refusal refusal
                                            && refusal.code() == Refusal.Code.INDEX_TOO_LARGE,
                                    error -> exactly))
                    .orElse(exactly);
        });
    }

    /** Finds a window that can be cut from the index of all time, so that moving it needs no new index. */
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
}
