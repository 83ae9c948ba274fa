package dev.negentropy.relay;

import static java.util.Objects.requireNonNull;

import dev.negentropy.access.Policies;
import dev.negentropy.access.RelaySettings;
import dev.negentropy.database.Notifications;
import dev.negentropy.nostr.Event;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.context.SmartLifecycle;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * Follows the log, and hands each new event to its listeners once. Our own commits are handed over straight from memory.
 * Those of other replicas are read from the table.
 */
@Component
public class LiveEvents implements SmartLifecycle {

    private static final String PAGE = """
            SELECT seq, json
            FROM (SELECT *, sum(octet_length(json)) OVER (ORDER BY seq ROWS UNBOUNDED PRECEDING) - octet_length(json) AS bytes_before
                  FROM (SELECT * FROM (SELECT seq, json FROM events UNION ALL SELECT seq, json FROM passing_events) AS log
                        WHERE seq > :after AND seq <= :upTo ORDER BY seq LIMIT 2000) AS found) AS measured
            WHERE bytes_before < 1048576 ORDER BY seq""";

    private final DatabaseClient database;
    private final EventLog log;
    private final Notifications notifications;
    private final Policies policies;
    private final boolean enabled;

    private final Listeners listeners = new Listeners();
    private long position;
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
        this.policies = policies;
        this.enabled = settings.enabled();
    }

    /** Starts deliveries to a listener, and returns the version after which it will miss nothing. */
    public synchronized long add(Listener listener) {
        listeners.add(listener);
        return position;
    }

    public synchronized void remove(Listener listener) {
        listeners.remove(listener);
    }

    void committed(EventChanges changes) {
        synchronized (this) {
            if (changes.firstVersion() == position) {
                advance(changes.added(), changes.version());
                return;
            }
        }
        notifications.publish(EventLog.TOPIC);
    }

    @Override
    public void start() {
        long version = requireNonNull(log.head().block()).version();
        synchronized (this) {
            position = version;
        }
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
        long before = position();
        return log.head().flatMap(head -> {
            if (head.version() < before) {
                rewind(head.version());
            }
            return nextPage(head.version())
                    .expand(more -> nextPage(head.version()))
                    .then();
        });
    }

    /** Delivers one page, and emits something unless there was nothing left to read. */
    private Mono<Boolean> nextPage(long upTo) {
        long after = position();
        return after >= upTo
                ? Mono.empty()
                : database.sql(PAGE)
                        .bind("after", after)
                        .bind("upTo", upTo)
                        .map(EventQueries::event)
                        .all()
                        .collectList()
                        .publishOn(Schedulers.parallel())
                        .doOnNext(events -> advance(
                                events,
                                events.isEmpty()
                                        ? upTo
                                        : events.get(events.size() - 1).seq()))
                        .hasElement();
    }

    private synchronized long position() {
        return position;
    }

    /** The database has been restored from a backup. */
    private synchronized void rewind(long version) {
        position = version;
    }

    private synchronized void advance(List<LoggedEvent> events, long version) {
        dispatch(events.stream().filter(event -> event.seq() > position).toList());
        position = Math.max(position, version);
    }

    private void dispatch(List<LoggedEvent> events) {
        if (listeners.isEmpty()) {
            return;
        }
        Map<Listener, List<LoggedEvent>> deliveries = new HashMap<>();
        for (LoggedEvent event : events) {
            listeners
                    .matching(event.event())
                    .forEach(listener -> deliveries
                            .computeIfAbsent(listener, absent -> new ArrayList<>())
                            .add(event));
        }
        deliveries.forEach((listener, matching) -> {
            try {
                Predicate<Event> deliverable = policies.deliverableTo(listener.context());
                listener.deliver(matching.stream()
                        .filter(event -> deliverable.test(event.event()))
                        .toList());
            } catch (RuntimeException e) {
                // An operator's policy must not be able to fail a write that is already committed.
                listener.fail(e);
            }
        });
    }
}
