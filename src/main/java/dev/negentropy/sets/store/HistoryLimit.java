package dev.negentropy.sets.store;

import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Bounds what a user's set keeps besides its records: its change log, and the ids of versions that lost. Without this, a
 * user could fill the disk from within the quota, by overwriting records or by sending old versions.
 *
 * <p>Both are safe to drop. A feed that needs a dropped change is told to reconcile, an index is reloaded, and a
 * forgotten version is at worst transferred again.
 */
@Component
class HistoryLimit {
    /** However small the quota, a set keeps enough for a follower that is briefly offline. */
    private static final long MIN_BYTES = 256 * 1024;

    /** About what PostgreSQL needs for a small row and its index entries. */
    private static final int ROW_BYTES = 128;

    /** Measuring the log reads all of it, so that is done only once in this many changes. */
    private static final int CHANGES_PER_TRIM = 256;

    private static final String TRIM_LOG = """
            DELETE FROM set_changes WHERE set_id = :set AND last_version <= (
                SELECT max(last_version)
                FROM (SELECT last_version,
                             sum(%d + octet_length(items) + coalesce(octet_length(keys), 0))
                                 OVER (ORDER BY last_version DESC) AS bytes_from_here
                      FROM set_changes WHERE set_id = :set) AS log
                WHERE bytes_from_here > :bytes)""".formatted(ROW_BYTES);

    private static final String TRIM_SUPERSEDED = """
            DELETE FROM superseded_ids WHERE set_id = :set AND id >= (
                SELECT id FROM superseded_ids WHERE set_id = :set ORDER BY id OFFSET :rows LIMIT 1)""";

    private final DatabaseClient database;

    HistoryLimit(DatabaseClient database) {
        this.database = database;
    }

    /** Trims each of the two to a number of bytes, after a write. The caller holds the set's lock. */
    Mono<Void> trim(SetRow before, long versionAfter, long shareBytes) {
        long bytes = Math.max(MIN_BYTES, shareBytes);
        Mono<Void> log = before.version() / CHANGES_PER_TRIM == versionAfter / CHANGES_PER_TRIM
                ? Mono.empty()
                : database.sql(TRIM_LOG)
                        .bind("set", before.id())
                        .bind("bytes", bytes)
                        .then();
        Mono<Void> superseded = before.keyed()
                ? database.sql(TRIM_SUPERSEDED)
                        .bind("set", before.id())
                        .bind("rows", bytes / ROW_BYTES)
                        .then()
                : Mono.empty();
        return log.then(superseded);
    }
}
