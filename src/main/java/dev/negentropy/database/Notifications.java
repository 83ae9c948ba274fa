package dev.negentropy.database;

import io.r2dbc.postgresql.api.PostgresqlConnection;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.SmartLifecycle;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.FluxSink;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/**
 * Notifies listeners on every replica that a topic has new data. A notification carries no data and may be lost:
 * listeners read the tables, and are also woken whenever notifications may have been missed.
 */
@Component
public class Notifications implements SmartLifecycle {

    private static final Logger log = LoggerFactory.getLogger(Notifications.class);

    private static final Duration POLL_INTERVAL = Duration.ofSeconds(15);
    private static final Duration RETRY_DELAY = Duration.ofMillis(500);
    private static final Retry RECONNECT = Retry.backoff(Long.MAX_VALUE, Duration.ofMillis(100))
            .maxBackoff(Duration.ofSeconds(2))
            .transientErrors(true);

    private final ConnectionFactory unpooled;
    private final Map<String, Set<Runnable>> listeners = new ConcurrentHashMap<>();
    private final List<Consumer<String>> observers = new CopyOnWriteArrayList<>();
    private final NotificationSender sender;

    private volatile @Nullable Disposable listening;

    Notifications(DatabaseClient database, DatabaseWatch watch) {
        this.unpooled = watch.unpooled();
        this.sender = new NotificationSender(database);
    }

    /** Wakes the topic's listeners here and on other replicas. Call it after the commit. */
    public void publish(String topic) {
        wake(topic);
        sender.send(topic);
    }

    /** Wakes the topic's listeners on other replicas only, for a caller that has notified the local ones itself. */
    public void publishToOthers(String topic) {
        sender.send(topic);
    }

    /**
     * Emits on subscription, on each notification, and at the poll interval. Signals that are not yet consumed are
     * merged.
     */
    public Flux<String> wakeUps(String topic) {
        return Flux.create(
                sink -> {
                    Runnable listener = () -> sink.next(topic);
                    Disposable poll = Flux.interval(POLL_INTERVAL).subscribe(tick -> listener.run());
                    listeners.compute(topic, (key, others) -> {
                        Set<Runnable> all = others == null ? ConcurrentHashMap.newKeySet() : others;
                        all.add(listener);
                        return all;
                    });
                    sink.onDispose(() -> {
                        poll.dispose();
                        listeners.computeIfPresent(topic, (key, all) -> {
                            all.remove(listener);
                            return all.isEmpty() ? null : all;
                        });
                    });
                    listener.run();
                },
                FluxSink.OverflowStrategy.LATEST);
    }

    /** Runs work after each of a topic's wake-ups, one run at a time, and again after a failure. */
    public Disposable follow(String topic, Supplier<Mono<Void>> catchUp) {
        return wakeUps(topic)
                .concatMap(wakeUp -> catchUp.get())
                .doOnError(error -> !Outages.caused(error), error -> log.error("Following the {} failed", topic, error))
                .retryWhen(Retry.fixedDelay(Long.MAX_VALUE, RETRY_DELAY))
                .subscribe();
    }

    /** Passes every notification's topic to an observer, which must not block and must tolerate lost notifications. */
    public void observe(Consumer<String> observer) {
        observers.add(observer);
    }

    @Override
    public void start() {
        listening = Flux.usingWhen(unpooled.create(), this::listen, Connection::close)
                .concatWith(Mono.error(() -> new IllegalStateException("The connection was closed")))
                .doOnError(error -> log.debug("Not listening for notifications: {}", error.toString()))
                .retryWhen(RECONNECT)
                .subscribe();
    }

    @Override
    public void stop() {
        Disposable subscription = listening;
        listening = null;
        if (subscription != null) {
            subscription.dispose();
        }
    }

    @Override
    public boolean isRunning() {
        return listening != null;
    }

    private Flux<Object> listen(Connection connection) {
        PostgresqlConnection postgres = (PostgresqlConnection) connection;
        Flux<Object> notifications = postgres.getNotifications()
                .mapNotNull(notification -> sender.topicIfFromOtherReplica(notification.getParameter()))
                .doOnNext(this::wake)
                .cast(Object.class);
        Mono<Object> subscribed = postgres.createStatement("LISTEN " + NotificationSender.CHANNEL)
                .execute()
                .flatMap(result -> result.getRowsUpdated())
                .then(Mono.<Object>just(NotificationSender.CHANNEL))
                .doOnNext(channel -> listeners.keySet().forEach(this::wake));
        return Flux.merge(notifications, subscribed);
    }

    private void wake(String topic) {
        listeners.getOrDefault(topic, Set.of()).forEach(Runnable::run);
        observers.forEach(observer -> observer.accept(topic));
    }
}
