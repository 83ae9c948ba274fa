package dev.negentropy.sets;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.database.Page;
import dev.negentropy.database.Rows;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sets.store.RecordRows;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.sets.store.SetRow;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Mono;

/** Reads a keyed set by key. Deleted keys are left out. */
@Service
public class KeyReads {

    private static final String ONE =
            "SELECT ts, id, payload, key FROM records WHERE set_id = :set AND key = :key AND payload IS NOT NULL";

    /** UTF-8 never has the byte 0xFF, so all keys that start with a prefix sort below the prefix followed by it. */
    private static final String IN_ORDER = """
            SELECT ts, id, payload, key
            FROM (SELECT *, sum(octet_length(payload))
                            OVER (ORDER BY key ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before
                  FROM (SELECT ts, id, payload, key FROM records
                        WHERE set_id = :set AND key > :after AND key >= :prefix AND key < :prefix || '\\xff'::bytea
                          AND payload IS NOT NULL
                        ORDER BY key LIMIT :limit) AS found) AS measured
            WHERE coalesce(bytes_before, 0) < %d
            ORDER BY key""".formatted(RecordRows.PAGE_BYTES);

    private final DatabaseClient database;
    private final SetCatalog catalog;

    KeyReads(DatabaseClient database, SetCatalog catalog) {
        this.database = database;
        this.catalog = catalog;
    }

    public Mono<SetRecord> get(RequestContext context, SetName name, String key) {
        return keyed(context, name)
                .flatMap(set -> database.sql(ONE)
                        .bind("set", set.id())
                        .bind("key", key.getBytes(UTF_8))
                        .map(RecordRows::record)
                        .one())
                .switchIfEmpty(Mono.error(() -> new Refusal(
                        Refusal.Code.NOT_FOUND, "The key " + Refusal.quote(key) + " is absent or deleted")));
    }

    /** Returns the next records in the order of their keys' bytes. Large payloads make a page shorter than the limit. */
    public Mono<Page<SetRecord>> list(RequestContext context, SetName name, String prefix, String after, int limit) {
        return keyed(context, name)
                .flatMap(set -> Rows.page(database.sql(IN_ORDER)
                        .bind("set", set.id())
                        .bind("prefix", prefix.getBytes(UTF_8))
                        .bind("after", after.getBytes(UTF_8))
                        .bind("limit", limit + 1)
                        .map(RecordRows::record)))
                .map(found -> RecordRows.page(found, limit));
    }

    private Mono<SetRow> keyed(RequestContext context, SetName name) {
        return catalog.readable(context, name)
                .flatMap(set -> set.keyed() ? Mono.just(set) : Mono.error(set.notKeyed()));
    }
}
