package dev.negentropy.sets.catalog;

import dev.negentropy.database.ByteaArray;
import dev.negentropy.database.Rows;
import dev.negentropy.records.CatalogEntry;
import dev.negentropy.records.Checksum;
import io.r2dbc.spi.Readable;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.List;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Reads the table {@code sets} as a catalog. It checks no access. */
@Component
class CatalogTable {

    private static final int PAGE_SETS = 5000;

    private final DatabaseClient database;

    CatalogTable(DatabaseClient database) {
        this.database = database;
    }

    /** Emits the matching sets by name, in pages. No connection is held between pages. */
    Flux<List<CatalogEntry>> list(SetPattern pattern) {
        return page(pattern, "")
                .expand(page -> page.size() < PAGE_SETS
                        ? Mono.empty()
                        : page(pattern, page.get(page.size() - 1).name()));
    }

    Mono<List<CatalogEntry>> lookUp(Collection<Long> nameHashes) {
        return Rows.page(database.sql("""
                        SELECT name, checksum, keyed, filling FROM sets
                        WHERE substring(sha256(name::bytea) FOR 8) = ANY (:hashes::bytea[])""")
                .bind(
                        "hashes",
                        ByteaArray.of(
                                nameHashes,
                                hash -> ByteBuffer.allocate(Long.BYTES)
                                        .putLong(hash)
                                        .array()))
                .map(CatalogTable::entry));
    }

    /** Emits PostgreSQL's description of which transactions have committed by now. */
    Mono<String> currentSnapshot() {
        return database.sql("SELECT pg_current_snapshot()::text AS snapshot")
                .map(row -> Rows.text(row, "snapshot"))
                .one();
    }

    /**
     * Emits the names of sets whose rows were written by transactions that had not committed at a snapshot. This scans the
     * scope: an index on the time of the last change would slow down every write.
     */
    Mono<List<String>> changedSince(String snapshot, List<SetPattern> scope, int limit) {
        // A row's xmin is the low 32 bits of its writer's id. The full id is the latest one that ends in them.
        return Rows.page(database.sql("""
                        WITH latest AS MATERIALIZED (
                            SELECT pg_snapshot_xmax(pg_current_snapshot())::text::bigint AS id,
                                   CAST(:snapshot::text AS pg_snapshot) AS earlier)
                        SELECT name
                        FROM latest, unnest(:firsts::text[], :lasts::text[]) AS scope (first, last)
                        JOIN sets ON name BETWEEN scope.first AND scope.last
                        WHERE NOT pg_visible_in_snapshot(
                            (latest.id - ((latest.id - sets.xmin::text::bigint) & 4294967295))::text::xid8, latest.earlier)
                        LIMIT :limit""")
                .bind("snapshot", snapshot)
                .bind("firsts", scope.stream().map(SetPattern::first).toArray(String[]::new))
                .bind("lasts", scope.stream().map(SetPattern::last).toArray(String[]::new))
                .bind("limit", limit)
                .map(row -> Rows.text(row, "name")));
    }

    private Mono<List<CatalogEntry>> page(SetPattern pattern, String after) {
        return Rows.page(database.sql("""
                        SELECT name, checksum, keyed, filling FROM sets
                        WHERE name > :after AND name BETWEEN :first AND :last
                        ORDER BY name LIMIT :limit""")
                .bind("after", after)
                .bind("first", pattern.first())
                .bind("last", pattern.last())
                .bind("limit", PAGE_SETS)
                .map(CatalogTable::entry));
    }

    private static CatalogEntry entry(Readable row) {
        return new CatalogEntry(
                Rows.text(row, "name"),
                Checksum.fromHex(Rows.text(row, "checksum")),
                Rows.flag(row, "keyed"),
                Rows.flag(row, "filling"));
    }
}
