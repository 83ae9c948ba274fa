package dev.negentropy.sets;

import static java.util.Objects.requireNonNull;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Selection;
import dev.negentropy.access.enforcement.Authorization;
import dev.negentropy.access.enforcement.Authorizations;
import dev.negentropy.access.enforcement.Policies;
import dev.negentropy.database.Notifications;
import dev.negentropy.sets.store.SetLog;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.sets.store.SetRow;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Follows a set's log for a client. It emits every change once and in commit order, or fails saying why it cannot. */
@Service
public class ChangeFeed {

    private static final int PAGE_ENTRIES = 16;

    private final SetCatalog catalog;
    private final SetLog log;
    private final Notifications notifications;
    private final Policies policies;
    private final Authorizations authorizations;

    ChangeFeed(
            SetCatalog catalog,
            SetLog log,
            Notifications notifications,
            Policies policies,
            Authorizations authorizations) {
        this.authorizations = authorizations;
        this.policies = policies;
        this.catalog = catalog;
        this.log = log;
        this.notifications = notifications;
    }

    /** Starts after the given position, or at the present if it is null. */
    public Flux<FeedEvent> follow(RequestContext context, SetName name, @Nullable FeedPosition resume) {
        Authorization authorization = authorizations.issue(
                context, () -> policies.checkSubscription(context, new Selection.OfSet(name.text())));
        return catalog.readable(context, name).flatMapMany(set -> {
            FeedPosition start = resume == null ? new FeedPosition(set.id(), set.position()) : resume;
            AtomicReference<FeedPosition> position = new AtomicReference<>(start);
            // Reading ahead lets a position that cannot be resumed be refused before the stream begins.
            Mono<FeedEvent> ready = entriesAfter(start, set, 1).next().thenReturn(new FeedEvent.Ready(start));
            Flux<FeedEvent> changes = notifications
                    .wakeUps(name.topic())
                    .concatMap(wakeUp -> catalog.readable(context, name)
                            .flatMapMany(current -> entriesAfter(requireNonNull(position.get()), current, PAGE_ENTRIES))
                            .doOnNext(entry -> position.set(new FeedPosition(set.id(), entry.last())))
                            .concatMap(entry -> events(set.id(), entry)));
            return ready.concatWith(
                    changes.doOnNext(event -> authorization.verify()).takeUntilOther(authorization.withdrawal()));
        });
    }

    private Flux<SetLog.Entry> entriesAfter(FeedPosition position, SetRow set, int pageSize) {
        if (position.setId() != set.id()) {
            return Flux.error(expired("The set has been replaced since the event " + position));
        }
        return log.read(set, position.inLog(), pageSize)
                .concatMapIterable(page -> page, 1)
                .onErrorMap(
                        SetLog.Trimmed.class,
                        trimmed -> expired("The changes after the event " + position
                                + " are no longer kept (negentropy.change-log.retention)"))
                .onErrorMap(
                        SetLog.Rewound.class,
                        rewound -> expired("The event " + position + " is not in the set's history, as happens when"
                                + " the database loses its last changes in a restore or a failover"));
    }

    private static Flux<FeedEvent> events(long setId, SetLog.Entry entry) {
        return Flux.range(0, entry.items().size())
                .map(i -> new FeedEvent.Changed(
                        new FeedPosition(setId, entry.positionOf(i)),
                        entry.added(),
                        entry.items().get(i),
                        entry.keys().isEmpty() ? null : entry.keys().get(i)));
    }

    private static Refusal expired(String why) {
        return new Refusal(Refusal.Code.CHANGES_EXPIRED, why + ". Follow again without Last-Event-ID, and reconcile");
    }
}
