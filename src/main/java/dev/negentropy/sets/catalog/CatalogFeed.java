package dev.negentropy.sets.catalog;

import static java.util.Objects.requireNonNull;

import dev.negentropy.access.RequestContext;
import dev.negentropy.access.enforcement.Authorization;
import dev.negentropy.access.enforcement.Authorizations;
import dev.negentropy.database.Notifications;
import dev.negentropy.sets.catalog.CatalogAccess.Use;
import dev.negentropy.sets.store.SetName;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Flux;
import reactor.core.publisher.FluxSink;
import reactor.core.scheduler.Schedulers;

/**
 * Reports which of the sets that match a pattern change. Every write after the first event is followed by an event that
 * covers it. Writes may share an event, and one may be reported twice.
 *
 * <p>Notifications report a write at once, but can be lost. So the feed also polls for the rows written since its last poll.
 */
@Service
public class CatalogFeed {

    /** Its wake-ups come periodically, and whenever notifications may have been lost. */
    static final String POLL_TOPIC = "catalog";

    private final CatalogTable table;
    private final CatalogAccess access;
    private final Authorizations authorizations;
    private final Notifications notifications;
    private final Set<Subscription> subscriptions = ConcurrentHashMap.newKeySet();

    CatalogFeed(CatalogTable table, CatalogAccess access, Authorizations authorizations, Notifications notifications) {
        this.table = table;
        this.access = access;
        this.authorizations = authorizations;
        this.notifications = notifications;
        notifications.observe(topic -> SetName.ofTopic(topic)
                .ifPresent(set -> subscriptions.forEach(subscription -> subscription.offer(set.text()))));
    }

    /** Ends only by failing. A slow reader is sent {@link CatalogEvent.Reconcile} in place of a long backlog. */
    public Flux<CatalogEvent> follow(RequestContext context, SetPattern pattern) {
        return Flux.defer(() -> {
            Subscription subscription = new Subscription();
            Authorization authorization = authorizations.issue(
                    context, () -> subscription.setScope(access.scope(context, Use.SUBSCRIBE, pattern)));
            return table.currentSnapshot()
                    .flatMapMany(start -> Flux.merge(1, subscription.signals(), subscription.polls(start)))
                    .publishOn(Schedulers.parallel(), 1)
                    .concatMap(signal -> subscription.takeEvents(), 0)
                    .doOnNext(event -> authorization.verify())
                    .filter(event -> !(event instanceof CatalogEvent.Changed changed)
                            || access.shows(context, Use.SUBSCRIBE, changed.set()))
                    .takeUntilOther(authorization.withdrawal());
        });
    }

    private final class Subscription {

        private final ChangedSets changed = new ChangedSets();
        private volatile List<SetPattern> scope = List.of();
        private volatile Runnable signal = () -> {};

        /** A new grant may cover sets that changed earlier. */
        void setScope(List<SetPattern> current) {
            if (!current.equals(scope)) {
                scope = current;
                changed.addAll();
                signal.run();
            }
        }

        void offer(String set) {
            if (scope.stream().anyMatch(pattern -> pattern.matches(set))) {
                changed.add(set);
                signal.run();
            }
        }

        /** Emits at once, and whenever there may be events to take. */
        Flux<Boolean> signals() {
            return Flux.create(
                    sink -> {
                        signal = () -> sink.next(true);
                        subscriptions.add(this);
                        sink.onDispose(() -> subscriptions.remove(this));
                        signal.run();
                    },
                    FluxSink.OverflowStrategy.LATEST);
        }

        /** Emits after each poll. The next snapshot is taken before the query, so no commit falls between two polls. */
        Flux<Boolean> polls(String start) {
            AtomicReference<String> last = new AtomicReference<>(start);
            return notifications
                    .wakeUps(POLL_TOPIC)
                    .skip(1)
                    .concatMap(wakeUp -> table.currentSnapshot()
                            .flatMap(next -> table.changedSince(
                                    requireNonNull(last.getAndSet(next)), scope, ChangedSets.MAX_NAMES + 1)))
                    .doOnNext(this::addPolled)
                    .map(names -> true);
        }

        private void addPolled(List<String> names) {
            if (names.size() > ChangedSets.MAX_NAMES) {
                changed.addAll();
            } else {
                names.forEach(changed::add);
            }
        }

        Flux<CatalogEvent> takeEvents() {
            return changed.take()
                    .map(names -> Flux.fromIterable(names).<CatalogEvent>map(CatalogEvent.Changed::new))
                    .orElseGet(() -> Flux.just(new CatalogEvent.Reconcile()));
        }
    }
}
