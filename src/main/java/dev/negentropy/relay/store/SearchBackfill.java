package dev.negentropy.relay.store;

import dev.negentropy.database.Outages;
import dev.negentropy.database.Rows;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.EventJson;
import dev.negentropy.relay.search.SearchIndex;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Indexes for search the stored events that their own commits did not. Other writers get the lock between batches. */
@Component
class SearchBackfill {

    private static final int BATCH_EVENTS = 2000;
    private static final int BATCH_BYTES = 2 << 20;

    /** The next events of any kind, with the JSON of those that are searchable and not indexed. */
    private static final String BATCH = """
            SELECT seq, json
            FROM (SELECT *, sum(octet_length(json)) OVER (ORDER BY seq ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before
                  FROM (SELECT seq, CASE WHEN kind = ANY (:kinds::int[])
                                         AND (SELECT seq FROM event_terms WHERE seq = e.seq) IS NULL THEN json END AS json
                        FROM events e WHERE seq > :after ORDER BY seq LIMIT %d) AS found) AS measured
            WHERE coalesce(bytes_before, 0) < %d ORDER BY seq""".formatted(BATCH_EVENTS, BATCH_BYTES);

    private final DatabaseClient database;
    private final EventTransactions transactions;
    private final SearchIndex index;
    private final AtomicBoolean running = new AtomicBoolean();

    private record Row(long seq, Optional<byte[]> json) {}

    SearchBackfill(DatabaseClient database, EventTransactions transactions, SearchIndex index) {
        this.database = database;
        this.transactions = transactions;
        this.index = index;
    }

    /** With a fixed delay, a long backfill would block the one thread that all scheduled methods share. */
    @Scheduled(fixedRate = 1, timeUnit = TimeUnit.SECONDS)
    Mono<Void> catchUp() {
        Mono<Boolean> batch = transactions.run(changes -> index.progress().flatMap(this::indexNext));
        Mono<Void> backfill = index.progress()
                .filter(progress -> !progress.isComplete())
                .flatMap(behind ->
                        batch.expand(more -> more ? batch : Mono.empty()).then())
                .onErrorComplete(Outages::caused)
                .doFinally(signal -> running.set(false));
        // Spring calls this method once, and subscribes to its result at each tick.
        return Mono.defer(() -> running.compareAndSet(false, true) ? backfill : Mono.empty());
    }

    /** Emits whether events are left. The last batch reaches the log's head, from where each commit carries on. */
    private Mono<Boolean> indexNext(SearchIndex.Progress progress) {
        return read(progress.indexed()).flatMap(rows -> {
            long last = rows.isEmpty()
                    ? progress.indexed()
                    : rows.get(rows.size() - 1).seq();
            return hasEventsAfter(last)
                    .delayUntil(
                            more -> index.add(progress.indexed(), more ? last : progress.head(), () -> events(rows)));
        });
    }

    private Mono<List<Row>> read(long after) {
        return database.sql(BATCH)
                .bind("kinds", index.kinds().toArray(Integer[]::new))
                .bind("after", after)
                .map(row -> new Row(Rows.number(row, "seq"), Optional.ofNullable(row.get("json", byte[].class))))
                .all()
                .collectList();
    }

    private Mono<Boolean> hasEventsAfter(long seq) {
        return database.sql("SELECT coalesce(max(seq), 0) AS last FROM events")
                .map(row -> Rows.number(row, "last") > seq)
                .one();
    }

    private static Map<Long, Event> events(List<Row> rows) {
        Map<Long, Event> events = new HashMap<>();
        rows.forEach(row -> row.json().ifPresent(json -> events.put(row.seq(), EventJson.read(json))));
        return events;
    }
}
