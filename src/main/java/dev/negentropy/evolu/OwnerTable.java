package dev.negentropy.evolu;

import dev.negentropy.access.Refusal;
import dev.negentropy.database.PackedItems;
import dev.negentropy.database.Rows;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.Payload;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sets.store.RecordRows;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.sets.store.SetRow;
import io.r2dbc.spi.Readable;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.data.r2dbc.convert.R2dbcConverter;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** The queries of owners' sets that other sets have no use for. */
@Component
class OwnerTable {
    private static final String FIND = """
            SELECT sets.*, first_record.id AS key_id, first_record.payload AS key_payload
            FROM sets LEFT JOIN LATERAL (
                SELECT ts, id, payload FROM records WHERE set_id = sets.id AND %s ORDER BY ts, id LIMIT 1
            ) AS first_record ON first_record.ts = :keyTs
            WHERE sets.name = :name""".formatted(RecordRows.IN_ORDER);

    /** With an equality and no order, the planner might read the whole set by its primary key. */
    private static final String ITEMS_AT = """
            SELECT coalesce(string_agg(int8send(held.ts) || held.id, ''), '') AS items
            FROM unnest(:clocks::bigint[]) AS asked (ts),
                LATERAL (SELECT ts, id FROM records
                         WHERE set_id = :set AND ts BETWEEN asked.ts AND asked.ts AND %s ORDER BY ts, id) AS held""".formatted(RecordRows.IN_ORDER);

    private static final String COUNT =
            "SELECT count(*) AS owners FROM sets WHERE name BETWEEN :prefix AND :prefix || '~'";

    private final DatabaseClient database;
    private final R2dbcConverter converter;

    OwnerTable(DatabaseClient database, R2dbcConverter converter) {
        this.database = database;
        this.converter = converter;
    }

    /** Emits nothing if the owner has no set. */
    Mono<Owner> find(SetName name) {
        return database.sql(FIND)
                .bind("name", name.text())
                .bind("keyTs", PackedItems.flip(KeyHash.RECORD_TIMESTAMP))
                .map((row, columns) -> new Owner(converter.read(SetRow.class, row, columns), key(name, row)))
                .one();
    }

    /** Emits the items that have the same clock as any of the timestamps. */
    Mono<List<Item>> itemsAtClocksOf(SetRow set, Collection<Timestamp> timestamps) {
        return database.sql(ITEMS_AT)
                .bind("set", set.id())
                .bind(
                        "clocks",
                        timestamps.stream()
                                .map(timestamp -> PackedItems.flip(timestamp.clock()))
                                .distinct()
                                .toArray(Long[]::new))
                .map(row -> PackedItems.items(Rows.bytes(row, "items")))
                .one();
    }

    /** Counts the owners, under a lock that makes any other transaction's count wait for this one's commit. */
    Mono<Long> lockAndCount() {
        return database.sql("SELECT 1 FROM pg_advisory_xact_lock(hashtext(:prefix), 0)")
                .bind("prefix", OwnerId.SET_PREFIX)
                .then()
                .then(database.sql(COUNT)
                        .bind("prefix", OwnerId.SET_PREFIX)
                        .map(row -> Rows.number(row, "owners"))
                        .one());
    }

    /** Ignoring another record in the key's place would let anyone claim an owner that has a key. */
    private static @Nullable KeyHash key(SetName name, Readable row) {
        byte[] id = row.get("key_id", byte[].class);
        if (id == null) {
            return null;
        }
        byte[] payload = row.get("key_payload", byte[].class);
        return KeyHash.storedIn(new SetRecord(
                        new Item(KeyHash.RECORD_TIMESTAMP, Id.of(id)), payload == null ? null : new Payload(payload)))
                .orElseThrow(() -> new Refusal(
                        Refusal.Code.CONFLICT,
                        "The first record of " + name.text() + " is not a write key. An admin must delete it"));
    }
}
