package dev.negentropy.relay.store;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.negentropy.database.ChangeLogSettings;
import dev.negentropy.database.LogPosition;
import dev.negentropy.database.Outages;
import dev.negentropy.database.Rows;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import io.r2dbc.spi.Readable;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * The event log: the table {@code event_log}, which numbers all changes to events, with its removals and past marks.
 */
@Component
public class EventLog {

    public static final String TOPIC = "events";

    private static final String HEAD = """
            SELECT version, mark, size, trimmed_version, (SELECT min(expires_at) FROM events) AS next_expiry
            FROM event_log WHERE only_row""";

    /** True if the log has reached a version and had the given mark at that version. */
    private static final String DESCENDS_FROM = """
            version >= :version AND :mark = coalesce(
                (SELECT past.mark FROM event_marks past WHERE last_version >= :version ORDER BY last_version LIMIT 1),
                mark)""";

    private static final String ADVANCE = """
            WITH replaced AS (INSERT INTO event_marks (last_version, mark) VALUES (:lastVersion, :lastMark))
            UPDATE event_log SET version = :version, mark = :mark, size = size + :growth WHERE only_row""";

    private static final int TRIM_BATCH = 50_000;

    /**
     * A replica that lags must still find its mark, or it ends its subscriptions. So marks outlast a short retention.
     */
    private static final Duration MIN_MARK_RETENTION = Duration.ofHours(1);

    private final DatabaseClient database;
    private final ChangeLogSettings settings;

    /** The log at one moment. Its migrations explain the fields. */
    public record Head(LogPosition position, long size, long trimmedVersion, long nextExpiry) {}

    EventLog(DatabaseClient database, ChangeLogSettings settings) {
        this.database = database;
        this.settings = settings;
    }

    public Mono<Head> head() {
        return database.sql(HEAD).map(EventLog::head).one();
    }

    /**
     * Emits the head if it descends from a position. Emits nothing if the database has lost that position, or if its
     * mark has been trimmed.
     */
    public Mono<Head> headAfter(LogPosition known) {
        return database.sql(HEAD + " AND " + DESCENDS_FROM)
                .bind("version", known.version())
                .bind("mark", known.mark())
                .map(EventLog::head)
                .one();
    }

    /** Takes the write lock for events until the transaction ends, and emits the log's position. */
    Mono<LogPosition> lock() {
        return database.sql("SELECT version, mark FROM event_log WHERE only_row FOR UPDATE")
                .map(EventLog::position)
                .one();
    }

    Mono<Void> advance(LogPosition from, LogPosition to, long sizeDelta) {
        return database.sql(ADVANCE)
                .bind("lastVersion", from.version())
                .bind("lastMark", from.mark())
                .bind("version", to.version())
                .bind("mark", to.mark())
                .bind("growth", sizeDelta)
                .then();
    }

    Flux<Item> removedAfter(long version) {
        return database.sql("SELECT created_at, id FROM event_removals WHERE version > :version")
                .bind("version", version)
                .map(EventLog::item)
                .all();
    }

    @Scheduled(initialDelay = 10, fixedDelay = 10, timeUnit = TimeUnit.SECONDS)
    Mono<Void> trim() {
        return database.sql("""
                        WITH gone AS (
                            DELETE FROM event_removals WHERE ctid = ANY (ARRAY(
                                SELECT ctid FROM (SELECT ctid, logged_at FROM event_removals ORDER BY version LIMIT :batch) AS oldest
                                WHERE logged_at < now() - make_interval(secs => :retention)))
                            RETURNING version)
                        UPDATE event_log SET trimmed_version = (SELECT max(version) FROM gone)
                        WHERE only_row AND trimmed_version < (SELECT max(version) FROM gone)""")
                .bind("batch", TRIM_BATCH)
                .bind("retention", settings.retention().toSeconds())
                .then()
                .onErrorComplete(Outages::caused);
    }

    @Scheduled(initialDelay = 10, fixedDelay = 10, timeUnit = TimeUnit.SECONDS)
    Mono<Void> trimMarks() {
        return database.sql("""
                        WITH oldest AS NOT MATERIALIZED (SELECT * FROM event_marks ORDER BY last_version LIMIT :batch)
                        DELETE FROM event_marks WHERE last_version <= coalesce(
                            (SELECT last_version - 1 FROM oldest
                             WHERE replaced_at >= now() - make_interval(secs => :retention) ORDER BY last_version LIMIT 1),
                            (SELECT max(last_version) FROM oldest))""")
                .bind("batch", TRIM_BATCH)
                .bind("retention", Math.max(settings.retention().toSeconds(), MIN_MARK_RETENTION.toSeconds()))
                .then()
                .onErrorComplete(Outages::caused);
    }

    /** A minute is longer than the poll interval of a replica that has missed a notification. */
    @Scheduled(initialDelay = 10, fixedDelay = 10, timeUnit = TimeUnit.SECONDS)
    Mono<Void> deleteOldEphemeralEvents() {
        return database.sql("DELETE FROM passing_events WHERE logged_at < now() - interval '1 minute'")
                .then()
                .onErrorComplete(Outages::caused);
    }

    static Item item(Readable row) {
        return new Item(requireNonNull(row.get(0, Long.class)), Id.of(requireNonNull(row.get(1, byte[].class))));
    }

    private static Head head(Readable row) {
        return new Head(
                position(row),
                Rows.number(row, "size"),
                Rows.number(row, "trimmed_version"),
                requireNonNullElse(row.get("next_expiry", Long.class), Long.MAX_VALUE));
    }

    private static LogPosition position(Readable row) {
        return new LogPosition(Rows.number(row, "version"), Rows.number(row, "mark"));
    }
}
