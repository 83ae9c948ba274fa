package dev.negentropy.relay.store;

import dev.negentropy.database.AsyncSemaphore;
import dev.negentropy.database.Notifications;
import dev.negentropy.database.Tenant;
import dev.negentropy.database.Transactions;
import dev.negentropy.relay.search.SearchIndex;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Runs every change to events under the log's lock, and notifies subscribers after the commit. */
@Component
public class EventTransactions {

    private final DatabaseClient database;
    private final Transactions transactions;
    private final EventLog log;
    private final CommitListener listener;
    private final Notifications notifications;
    private final SearchIndex search;
    private final List<AuthorLimit> limits;

    /** Writers wait here, where they hold no connection, and their commits reach subscribers in order. */
    private final AsyncSemaphore writeLock = new AsyncSemaphore(1);

    private record Committed<T>(EventChanges changes, T result) {}

    EventTransactions(
            DatabaseClient database,
            Transactions transactions,
            EventLog log,
            CommitListener listener,
            Notifications notifications,
            SearchIndex search,
            List<AuthorLimit> limits) {
        this.database = database;
        this.transactions = transactions;
        this.log = log;
        this.listener = listener;
        this.notifications = notifications;
        this.search = search;
        this.limits = limits;
    }

    /** Emits the work's result, which must not be empty, after the commit. */
    public <T> Mono<T> run(Function<EventChanges, Mono<T>> work) {
        Mono<Committed<T>> transaction = log.lock()
                .map(start -> new EventChanges(database, limits, start))
                .flatMap(changes -> work.apply(changes)
                        .single()
                        .delayUntil(result -> changes.isEmpty() ? Mono.empty() : finish(changes))
                        .map(result -> new Committed<>(changes, result)));
        return writeLock.run(transactions
                .write(transaction)
                // All writers wait for this one, so it must not wait for its own caller's share of connections.
                .contextWrite(Tenant.SERVICE.asContext())
                .publishOn(Schedulers.parallel())
                .map(committed -> {
                    if (!committed.changes().isEmpty()) {
                        EventChanges changes = committed.changes();
                        listener.committed(changes.start(), changes.end(), changes.added());
                        notifications.publishToOthers(EventLog.TOPIC);
                    }
                    return committed.result();
                }));
    }

    private Mono<Void> finish(EventChanges changes) {
        return search.add(
                        changes.start().version(),
                        changes.end().version(),
                        () -> changes.added().stream().collect(Collectors.toMap(LoggedEvent::seq, LoggedEvent::event)))
                .then(log.advance(changes.start(), changes.end(), changes.sizeDelta()));
    }
}
