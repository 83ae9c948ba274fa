package dev.negentropy.sets.store;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.database.ChangeLogSettings;
import dev.negentropy.database.LogPosition;
import dev.negentropy.database.PackedItems;
import dev.negentropy.database.Rows;
import dev.negentropy.protocol.Item;
import dev.negentropy.session.segments.Change;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** The table {@code set_changes}: what was added to and deleted from each set, in commit order. */
@Component
public class SetLog {

    /** How many entries an index takes in one edit. */
    public static final int INDEX_PAGE_ENTRIES = 64;

    private static final int TRIM_BATCH = 2000;

    private final DatabaseClient database;
    private final ChangeLogSettings settings;

    /**
     * Changes of one kind with consecutive versions.
     *
     * @param last the position of the last item. The others have the same mark
     * @param keys of each item in a keyed set, and otherwise empty
     */
    public record Entry(LogPosition last, boolean added, List<Item> items, List<VersionKey> keys) {

        public LogPosition positionOf(int item) {
            return new LogPosition(last.version() - items.size() + 1 + item, last.mark());
        }

        private Stream<Change> changes() {
            return items.stream().map(item -> new Change(item, added ? Change.Kind.ADDED : Change.Kind.REMOVED));
        }
    }

    /** An entry as it is stored. The migration that added the marks explains them. */
    private record Row(
            long lastVersion,
            @Nullable Long previousMark,
            @Nullable Long mark,
            boolean added,
            List<Item> items,
            List<VersionKey> keys) {
        long firstVersion() {
            return lastVersion - items.size() + 1;
        }
    }

    /** The log no longer reaches back to where a reader is. */
    public static final class Trimmed extends RuntimeException {
        private Trimmed() {
            super(null, null, false, false);
        }
    }

    /** A reader is at a position that the log does not have, so the database has lost changes that it has read. */
    public static final class Rewound extends RuntimeException {
        private Rewound() {
            super(null, null, false, false);
        }
    }

    SetLog(DatabaseClient database, ChangeLogSettings settings) {
        this.database = database;
        this.settings = settings;
    }

    /** Logs the change that took a set from one state to the next. The caller holds the set's lock. */
    Mono<Void> append(SetRow before, SetRow after, SetChange change) {
        return database.sql("""
                        INSERT INTO set_changes (set_id, last_version, previous_mark, mark, added, items, keys)
                        VALUES (:set, :version, :previousMark, :mark, :added, :items, nullif(:keys::bytea, ''))""")
                .bind("set", after.id())
                .bind("version", after.version())
                .bind("previousMark", before.mark())
                .bind("mark", after.mark())
                .bind("added", change.added())
                .bind("items", PackedItems.bytes(change.items()))
                .bind("keys", VersionKey.pack(change.keys()))
                .then();
    }

    /**
     * Emits every change after a position, up to the set's, in pages of at most {@code pageSize} entries. No connection
     * is held between pages. Fails with {@link Trimmed} or {@link Rewound} rather than leave one out.
     */
    public Flux<List<Entry>> read(SetRow set, LogPosition after, int pageSize) {
        return page(set, after, pageSize)
                .expand(page -> page(set, page.get(page.size() - 1).last(), pageSize));
    }

    /** Like {@link #read}, for an index of segments. The pages are emitted off the event loop. */
    public Flux<List<Change>> changes(SetRow set, LogPosition after) {
        return read(set, after, INDEX_PAGE_ENTRIES)
                .publishOn(Schedulers.parallel(), 1)
                .map(entries -> entries.stream().flatMap(Entry::changes).toList());
    }

    /** Tells whether an error means that the log does not lead from a reader's position to the set's. */
    public static boolean isBroken(Throwable error) {
        return error instanceof Trimmed || error instanceof Rewound;
    }

    /** Emits the position before the set's first change. Reading from it fails if the log no longer reaches back so far. */
    public Mono<LogPosition> start(SetRow set) {
        if (set.version() == 0) {
            return Mono.just(set.position());
        }
        return database.sql("""
                SELECT coalesce(min(previous_mark), 0) AS mark
                FROM (SELECT previous_mark FROM set_changes WHERE set_id = :set ORDER BY last_version LIMIT 1) AS oldest""")
                .bind("set", set.id())
                .map(row -> new LogPosition(0, Rows.number(row, "mark")))
                .one();
    }

    @Scheduled(fixedDelay = 10, timeUnit = TimeUnit.SECONDS)
    Mono<Void> trim() {
        return Trimming.deleteOlder(database, "set_changes", "logged_at", settings.retention(), TRIM_BATCH);
    }

    private Mono<List<Entry>> page(SetRow set, LogPosition after, int pageSize) {
        if (after.version() >= set.version()) {
            return after.equals(set.position()) ? Mono.empty() : Mono.error(new Rewound());
        }
        return Rows.page(database.sql("""
                        SELECT last_version, previous_mark, mark, added, items, keys FROM set_changes
                        WHERE set_id = :set AND last_version > :after AND last_version <= :upTo
                        ORDER BY last_version LIMIT :limit""")
                        .bind("set", set.id())
                        .bind("after", after.version())
                        .bind("upTo", set.version())
                        .bind("limit", pageSize)
                        .map(row -> new Row(
                                Rows.number(row, "last_version"),
                                row.get("previous_mark", Long.class),
                                row.get("mark", Long.class),
                                Rows.flag(row, "added"),
                                PackedItems.items(Rows.bytes(row, "items")),
                                VersionKey.unpack(row.get("keys", byte[].class)))))
                .map(rows -> continuing(rows, after));
    }

    /** Drops what the reader has seen of the first row, and makes sure that each row follows on from what came before. */
    private static List<Entry> continuing(List<Row> rows, LogPosition after) {
        if (rows.isEmpty()) {
            throw new Trimmed();
        }
        List<Entry> unseen = new ArrayList<>();
        LogPosition position = after;
        for (Row row : rows) {
            long seen = position.version() + 1 - row.firstVersion();
            if (seen < 0) {
                throw new Trimmed();
            }
            // A row without marks passes the reader's on, to be checked by the next row or against the set's own.
            Long expected = seen == 0 ? row.previousMark() : row.mark();
            if (expected != null && expected != position.mark()) {
                throw new Rewound();
            }
            position = new LogPosition(row.lastVersion(), requireNonNullElse(row.mark(), position.mark()));
            unseen.add(new Entry(
                    position,
                    row.added(),
                    row.items().subList((int) seen, row.items().size()),
                    row.keys().stream().skip(seen).toList()));
        }
        return unseen;
    }
}
