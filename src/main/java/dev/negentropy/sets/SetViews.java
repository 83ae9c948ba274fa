package dev.negentropy.sets;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Selection;
import dev.negentropy.access.enforcement.Authorization;
import dev.negentropy.access.enforcement.Authorizations;
import dev.negentropy.access.enforcement.Policies;
import dev.negentropy.database.Notifications;
import dev.negentropy.index.TimeWindow;
import dev.negentropy.protocol.Item;
import dev.negentropy.session.IndexCache;
import dev.negentropy.session.View;
import dev.negentropy.sets.store.SetName;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Mono;

/** Offers sets as views to reconcile against. */
@Service
public class SetViews {

    private final SetIndexing indexing;
    private final IndexCache cache;
    private final Policies policies;
    private final Authorizations authorizations;

    SetViews(
            SetIndexing indexing,
            IndexCache cache,
            Policies policies,
            Authorizations authorizations,
            Notifications notifications) {
        this.authorizations = authorizations;
        this.indexing = indexing;
        this.cache = cache;
        this.policies = policies;
        notifications.observe(
                topic -> SetName.ofTopic(topic).map(indexing::source).ifPresent(cache::refreshIfCached));
    }

    /** Returns a view of the set, if the caller may reconcile with it. Whether it exists shows when the view is used. */
    public View view(RequestContext context, SetName name, TimeWindow window) {
        Authorization authorization = authorizations.issue(
                context, () -> policies.checkReconciliation(context, new Selection.OfSet(name.text())));
        return new View(name.text(), indexing.source(name), window::of, authorization);
    }

    /** Cuts a span of time into buckets. An end that is null is that of the set's records. */
    public Mono<List<TimeBucket>> buckets(
            RequestContext context, SetName name, @Nullable Long since, @Nullable Long until, int count) {
        TimeWindow window =
                new TimeWindow(requireNonNullElse(since, 0L), requireNonNullElse(until, Item.MAX_TIMESTAMP));
        return cache.read(view(context, name, window), items -> {
            if (items.size() == 0 && (since == null || until == null)) {
                return List.of();
            }
            long first = since != null ? since : items.itemAt(0).timestamp();
            long last = until != null ? until : items.itemAt(items.size() - 1).timestamp();
            return TimeBucket.cut(items, new TimeWindow(first, last), count);
        });
    }
}
