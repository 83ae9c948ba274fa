package dev.negentropy.sets;

import dev.negentropy.database.ChangeLogSettings;
import dev.negentropy.database.Outages;
import dev.negentropy.database.Packed;
import dev.negentropy.database.Rows;
import dev.negentropy.protocol.Item;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The table {@code set_changes}: what was added to and deleted from each set, in commit order. */
@Component
class SetLog {

    private static final int TRIM_BATCH = 2000;

    private final DatabaseClient database;
    private final ChangeLogSettings settings;

    /**
     * Changes of one kind with consecutive versions.
     *
     * @param lastVersion that of the last item
     */
    record Entry(long lastVersion, boolean added, List<Item> items) {

        long firstVersion() {
            return lastVersion - items.size() + 1;
        }
    }

    /** The log no longer reaches back to where a reader is. */
    static final class Trimmed extends RuntimeException {
        private Trimmed() {
            super(null, null, false, false);
        }
    }

    SetLog(DatabaseClient database, ChangeLogSettings settings) {
        this.database = database;
        this.settings = settings;
    }

    /** Logs the change that brought a set to its current version. The caller holds the set's lock. */
    Mono<Void> append(SetRow set, Change change) {
        return database.sql(
                        "INSERT INTO set_changes (set_id, last_version, added, items) VALUES (:set, :version, :added, :items)")
                .bind("set", set.id())
                .bind("version", set.version())
                .bind("added", change.added())
                .bind("items", Packed.bytes(change.items()))
                .then();
    }

    /**
     * Emits every change after a version, up to the set's, in pages of at most {@code pageSize} entries. No connection
     * is held between pages. Fails with {@link Trimmed} rather than leave one out.
     */
    Flux<List<Entry>> read(SetRow set, long after, int pageSize) {
        return page(set, after, pageSize)
                .expand(page -> page(set, page.get(page.size() - 1).lastVersion(), pageSize));
    }

    @Scheduled(fixedDelay = 10, timeUnit = TimeUnit.SECONDS)
    Mono<Void> trim() {
        Mono<Long> batch = database.sql("""
                        DELETE FROM set_changes WHERE ctid = ANY (ARRAY(
                            SELECT ctid FROM set_changes WHERE logged_at < now() - make_interval(secs => :retention)
                            ORDER BY logged_at LIMIT :batch FOR UPDATE SKIP LOCKED))""")
                .bind("retention", settings.retention().toSeconds())
                .bind("batch", TRIM_BATCH)
                .fetch()
                .rowsUpdated();
        return batch.expand(deleted -> deleted == TRIM_BATCH ? batch : Mono.empty())
                .then()
                .onErrorComplete(Outages::caused);
    }

    private Mono<List<Entry>> page(SetRow set, long after, int pageSize) {
        if (after >= set.version()) {
            return Mono.empty();
        }
        return Rows.page(database.sql("""
                        SELECT last_version, added, items FROM set_changes
                        WHERE set_id = :set AND last_version > :after AND last_version <= :upTo
                        ORDER BY last_version LIMIT :limit""")
                        .bind("set", set.id())
                        .bind("after", after)
                        .bind("upTo", set.version())
                        .bind("limit", pageSize)
                        .map(row -> new Entry(
                                Rows.number(row, "last_version"),
                                Rows.flag(row, "added"),
                                Packed.items(Rows.bytes(row, "items")))))
                .map(entries -> continuing(entries, after));
    }

    /** Drops what the reader has seen of the first entry, and makes sure that nothing is missing. */
    private static List<Entry> continuing(List<Entry> entries, long after) {
        List<Entry> unseen = new ArrayList<>();
        long version = after;
        for (Entry entry : entries) {
            long seen = version + 1 - entry.firstVersion();
            if (seen < 0) {
                throw new Trimmed();
            }
            unseen.add(new Entry(
                    entry.lastVersion(),
                    entry.added(),
                    entry.items().subList((int) seen, entry.items().size())));
            version = entry.lastVersion();
        }
        if (unseen.isEmpty()) {
            throw new Trimmed();
        }
        return unseen;
    }
}
