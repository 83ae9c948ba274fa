package dev.negentropy.relay.live;

import static java.util.Objects.requireNonNull;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.enforcement.Policies;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.database.LogPosition;
import dev.negentropy.database.Notifications;
import dev.negentropy.relay.store.CommitListener;
import dev.negentropy.relay.store.EventLog;
import dev.negentropy.relay.store.EventQueries;
import dev.negentropy.relay.store.LoggedEvent;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.SmartLifecycle;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * Follows the event log, and delivers each new event to its subscribers once. This replica's commits are delivered from
 * memory, and those of other replicas are read from the table, as are all while delivery is far behind. If the database loses a commit that has been observed
 * here, every subscriber is failed.
 */
@Component
public class LiveEvents implements SmartLifecycle, CommitListener {

    private static final Logger logger = LoggerFactory.getLogger(LiveEvents.class);

    private static final String PAGE = """
            SELECT seq, json
            FROM (SELECT *, sum(octet_length(json)) OVER (ORDER BY seq ROWS UNBOUNDED PRECEDING) - octet_length(json) AS bytes_before
                  FROM (SELECT * FROM (SELECT seq, json FROM events UNION ALL SELECT seq, json FROM passing_events) AS log
                        WHERE seq > :after AND seq <= :upTo ORDER BY seq LIMIT 2000) AS found) AS measured
            WHERE bytes_before < 1048576 ORDER BY seq""";

    private final DatabaseClient database;
    private final EventLog log;
    private final Notifications notifications;

    private final boolean enabled;

    private final Dispatcher dispatcher;

    /** The latest log position that has been delivered, or that is being read for delivery. */
    private LogPosition observed = new LogPosition(0, 0);

    /** The version up to which every event has been handed to the dispatcher. */
    private long delivered;

    private volatile @Nullable Disposable following;

    LiveEvents(
            DatabaseClient database,
            EventLog log,
            Notifications notifications,
            Policies policies,
            RelaySettings settings) {
        this.database = database;
        this.log = log;
        this.notifications = notifications;
        this.dispatcher = new Dispatcher(policies);
        this.enabled = settings.enabled();
    }

    /** Adds a subscriber, and returns the version after which it will receive every event. */
    public synchronized long add(EventSubscriber subscriber) {
        dispatcher.add(subscriber);
        return delivered;
    }

    public void remove(EventSubscriber subscriber) {
        dispatcher.remove(subscriber);
    }

    @Override
    public void committed(LogPosition before, LogPosition after, List<LoggedEvent> added) {
        synchronized (this) {
            if (before.equals(observed) && delivered == observed.version() && !dispatcher.isBehind()) {
                observed = after;
                Mono<Void> unused = advance(added, observed.version());
                return;
            }
        }
        notifications.publish(EventLog.TOPIC);
    }

    @Override
    public void start() {
        startAt(requireNonNull(log.head().block()).position());
        following = notifications.follow(EventLog.TOPIC, this::catchUp);
    }

    @Override
    public void stop() {
        Disposable subscription = following;
        following = null;
        if (subscription != null) {
            subscription.dispose();
        }
    }

    @Override
    public boolean isRunning() {
        return following != null;
    }

    @Override
    public boolean isAutoStartup() {
        return enabled;
    }

    /** Starts before the web server does, and stops after it. */
    @Override
    public int getPhase() {
        return 0;
    }

    private Mono<Void> catchUp() {
        LogPosition known = observed();
        return log.headAfter(known).singleOptional().flatMap(head -> {
            if (head.isEmpty()) {
                return log.head()
                        .publishOn(Schedulers.parallel())
                        .doOnNext(now -> rewind(now.position()))
                        .then();
            }
            LogPosition position = head.get().position();
            return observe(position, known) ? deliverUpTo(position.version()) : catchUp();
        });
    }

    /** Returns false if this replica committed during the check, since the head may not descend from that commit. */
    private synchronized boolean observe(LogPosition head, LogPosition checkedAgainst) {
        if (!observed.equals(checkedAgainst)) {
            return false;
        }
        observed = head;
        return true;
    }

    private Mono<Void> deliverUpTo(long version) {
        return nextPage(version).expand(more -> nextPage(version)).then();
    }

    /** Delivers one page. Emits a value if it ran a query, and nothing once all has been delivered. */
    private Mono<Boolean> nextPage(long upTo) {
        long after = delivered();
        return after >= upTo
                ? Mono.empty()
                : database.sql(PAGE)
                        .bind("after", after)
                        .bind("upTo", upTo)
                        .map(EventQueries::event)
                        .all()
                        .collectList()
                        .publishOn(Schedulers.parallel())
                        .delayUntil(events -> advance(
                                events,
                                events.isEmpty()
                                        ? upTo
                                        : events.get(events.size() - 1).seq()))
                        .hasElement();
    }

    private synchronized LogPosition observed() {
        return observed;
    }

    private synchronized long delivered() {
        return delivered;
    }

    private synchronized void startAt(LogPosition head) {
        observed = head;
        delivered = head.version();
    }

    private synchronized void rewind(LogPosition head) {
        logger.warn(
                "The database has lost its last events, as in a restore or a failover. All subscriptions are closed");
        startAt(head);
        Refusal lost = new Refusal(
                Refusal.Code.CHANGES_EXPIRED,
                "The relay's database has lost its last events in a restore or a failover. Subscribe again, and reconcile");
        dispatcher.failAll(lost);
    }

    /** Takes effect at once. The result completes when the subscribers have the events. */
    private synchronized Mono<Void> advance(List<LoggedEvent> events, long version) {
        delivered = version;
        return dispatcher.deliver(events);
    }
}
