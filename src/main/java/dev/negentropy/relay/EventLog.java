package dev.negentropy.relay;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.negentropy.database.ChangeLogSettings;
import dev.negentropy.database.Outages;
import dev.negentropy.database.Rows;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import io.r2dbc.spi.Readable;
import java.util.concurrent.TimeUnit;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The table {@code event_log}, which numbers all changes to events, and the removals that it has numbered. */
@Component
class EventLog {

    static final String TOPIC = "events";

    /** A restart or a restore may have taken the log back, so each gives it another identity. */
    private static final String HEAD = """
            SELECT version, size, trimmed_version,
                   (extract(epoch FROM pg_postmaster_start_time()) * 1000000)::bigint # tableoid::bigint AS identity,
                   (SELECT min(expires_at) FROM events) AS next_expiry
            FROM event_log WHERE only_row""";

    private static final int TRIM_BATCH = 50_000;

    private final DatabaseClient database;
    private final ChangeLogSettings settings;

    /** The log at one moment. Its migration explains the fields. */
    record Head(long identity, long version, long size, long trimmedVersion, long nextExpiry) {}

    EventLog(DatabaseClient database, ChangeLogSettings settings) {
        this.database = database;
        this.settings = settings;
    }

    Mono<Head> head() {
        return database.sql(HEAD)
                .map(row -> new Head(
                        Rows.number(row, "identity"),
                        Rows.number(row, "version"),
                        Rows.number(row, "size"),
                        Rows.number(row, "trimmed_version"),
                        requireNonNullElse(row.get("next_expiry", Long.class), Long.MAX_VALUE)))
                .one();
    }

    /** Waits for other writers of events, keeps them out until the transaction ends, and emits the version. */
    Mono<Long> lock() {
        return database.sql("SELECT version FROM event_log WHERE only_row FOR UPDATE")
                .map(row -> Rows.number(row, "version"))
                .one();
    }

    Mono<Void> advance(long version, long growth) {
        return database.sql("UPDATE event_log SET version = :version, size = size + :growth WHERE only_row")
                .bind("version", version)
                .bind("growth", growth)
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

    /** A minute is longer than a replica that has lost a notification takes to look. */
    @Scheduled(initialDelay = 10, fixedDelay = 10, timeUnit = TimeUnit.SECONDS)
    Mono<Void> forgetPassingEvents() {
        return database.sql("DELETE FROM passing_events WHERE logged_at < now() - interval '1 minute'")
                .then()
                .onErrorComplete(Outages::caused);
    }

    static Item item(Readable row) {
        return new Item(requireNonNull(row.get(0, Long.class)), Id.of(requireNonNull(row.get(1, byte[].class))));
    }
}
