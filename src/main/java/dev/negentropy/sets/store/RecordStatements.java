package dev.negentropy.sets.store;

import dev.negentropy.access.Refusal;
import dev.negentropy.database.ByteaArray;
import dev.negentropy.database.PackedItems;
import dev.negentropy.database.Rows;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.Checksum;
import dev.negentropy.records.RecordMatch;
import dev.negentropy.records.SetRecord;
import dev.negentropy.records.io.SourceRecord;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.springframework.dao.DuplicateKeyException;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The statements that add and delete rows of {@code records}. The caller holds the set's lock. */
@Component
public class RecordStatements {

    /**
     * Returns the ids that were there already. The set's lock keeps them from changing meanwhile, which makes this
     * safe without ON CONFLICT, which costs more for each row.
     */
    private static final String INSERT = """
            WITH held AS (SELECT id FROM (%s) AS found),
                 added AS (
                     INSERT INTO records (set_id, ts, id, payload, key)
                     SELECT :set, ts, id, payload, key FROM (%s) AS batch WHERE id NOT IN (SELECT id FROM held))
            SELECT id FROM held""".formatted(RecordRows.FOUND_BY_ID, RecordBatch.ROWS);

    private static final String FIRST_CONFLICT = """
            SELECT batch.n, stored.ts
            FROM (%s) AS batch,
                 LATERAL (SELECT ts, payload FROM records WHERE set_id = :set AND id = batch.id LIMIT 1) AS stored
            WHERE stored.ts <> batch.ts OR %s
            ORDER BY batch.n LIMIT 1""".formatted(
                    RecordBatch.ROWS, RecordRows.payloadsDiffer(RecordMatch.EMPTY_PAYLOAD_IS_NONE, "stored", "batch"));

    /** The hashes are those that {@link Checksum} defines. */
    private static final String DELETE = """
            WITH gone AS (DELETE FROM records WHERE set_id = :set AND id = ANY (:ids::bytea[]) RETURNING ts, id, payload, key)
            SELECT coalesce(string_agg(int8send(ts) || id, ''), '') AS items,
                   coalesce(string_agg(sha256(int8send(ts # (1::bigint << 63)) || id
                                              || coalesce('\\x01'::bytea || payload, '')), ''), '') AS hashes,
                   coalesce(sum(%d + coalesce(octet_length(payload), 0) + coalesce(octet_length(key), 0)), 0) AS bytes
            FROM gone""".formatted(SetRecord.ITEM_BYTES);

    private final DatabaseClient database;

    /** How a write learns which of its records the set holds already. */
    public enum Duplicates {
        LOOKED_UP,

        /**
         * After a full batch of new records the rest are taken to be new too, since looking an id up costs almost half as
         * much as storing its record. If one is not, the write fails with {@link UnexpectedDuplicate}.
         */
        NOT_EXPECTED
    }

    /** The write must be made again, with its duplicates looked up. */
    public static final class UnexpectedDuplicate extends RuntimeException {
        private UnexpectedDuplicate() {
            super(null, null, false, false);
        }
    }

    /** A batch with its likely outcome, which is worked out while the database is busy with the one before. */
    private record Insertion(RecordBatch sent, RecordBatch distinct, List<Id> possiblyHeld, SetChange ifAllAreNew) {

        static Insertion of(RecordBatch sent) {
            RecordBatch distinct = sent.distinct();
            return new Insertion(sent, distinct, distinct.ids(), SetChange.adding(distinct.records()));
        }

        boolean repeatsAnId() {
            return distinct.size() < sent.size();
        }

        SetChange without(Set<Id> held) {
            return held.isEmpty()
                    ? ifAllAreNew
                    : SetChange.adding(distinct.records().stream()
                            .filter(record -> !held.contains(record.item().id()))
                            .toList());
        }
    }

    RecordStatements(DatabaseClient database) {
        this.database = database;
    }

    /** Adds records to a set without keys. It skips duplicates, and refuses conflicts. */
    public Mono<Void> addAll(SetWrite write, Flux<RecordBatch> batches, Duplicates duplicates) {
        long setId = write.before().id();
        return batches.doOnNext(batch -> refuseKeys(write.before(), batch))
                .map(Insertion::of)
                .concatMap(
                        insertion -> {
                            boolean takenAsNew = duplicates == Duplicates.NOT_EXPECTED
                                    && write.addedOnlyNew(RecordBatch.MAX_RECORDS)
                                    && !insertion.repeatsAnId();
                            return (takenAsNew ? copy(setId, insertion) : insert(setId, insertion))
                                    .doOnNext(change -> write.skipped(
                                            (long) insertion.sent().size()
                                                    - change.items().size(),
                                            0))
                                    .flatMap(write::log)
                                    .then(Mono.fromRunnable(write::checkQuota));
                        },
                        1)
                .then();
    }

    public Mono<Void> deleteAll(SetWrite write, List<Id> ids) {
        return Flux.fromIterable(ids)
                .buffer(RecordBatch.MAX_RECORDS)
                .concatMap(batch -> remove(write.before().id(), batch).flatMap(write::log))
                .then();
    }

    /** Adds one batch of records that the set is known to lack. */
    Mono<SetChange> insertNew(long setId, List<SetRecord> records) {
        return RecordBatch.of(records)
                .singleOrEmpty()
                .flatMap(batch -> insert(setId, new Insertion(batch, batch, List.of(), SetChange.adding(records))));
    }

    private Mono<SetChange> copy(long setId, Insertion insertion) {
        return new RecordCopy(setId, insertion.sent().records())
                .run(database)
                .onErrorMap(DuplicateKeyException.class, error -> new UnexpectedDuplicate())
                .thenReturn(insertion.ifAllAreNew());
    }

    private Mono<SetChange> insert(long setId, Insertion insertion) {
        RecordBatch sent = insertion.sent();
        return insertion
                .distinct()
                .bind(database.sql(INSERT))
                .bind("set", setId)
                .bind("asked", ByteaArray.ofIds(insertion.possiblyHeld()))
                .map(Rows::id)
                .all()
                .collect(Collectors.toSet())
                .map(insertion::without)
                .delayUntil(
                        change -> change.items().size() == sent.size() ? Mono.empty() : refuseConflict(setId, sent));
    }

    Mono<SetChange> remove(long setId, List<Id> ids) {
        return database.sql(DELETE)
                .bind("set", setId)
                .bind("ids", ByteaArray.ofIds(ids))
                .map(row -> new SetChange(
                        false,
                        PackedItems.items(Rows.bytes(row, "items")),
                        Checksum.ofHashes(Rows.bytes(row, "hashes")),
                        Rows.number(row, "bytes"),
                        List.of()))
                .one();
    }

    /** Runs after the insert, and so also finds two records of one request that conflict with each other. */
    private Mono<Void> refuseConflict(long setId, RecordBatch batch) {
        return batch.bind(database.sql(FIRST_CONFLICT))
                .bind("set", setId)
                .map(row -> conflict(batch.row(Rows.number(row, "n")), PackedItems.flip(Rows.number(row, "ts"))))
                .one()
                .flatMap(Mono::error);
    }

    private static Refusal conflict(SourceRecord sent, long storedTimestamp) {
        Item item = sent.record().item();
        String difference = item.timestamp() == storedTimestamp
                ? "another payload"
                : "the timestamp " + Long.toUnsignedString(storedTimestamp);
        return new Refusal(
                        Refusal.Code.RECORD_CONFLICT,
                        "The id " + item.id() + " is already in the set, or earlier in this request, with " + difference
                                + ". To change a record, delete it first, or use /records/replace")
                .with("id", item.id().toHex())
                .onLine(sent.line());
    }

    private static void refuseKeys(SetRow set, RecordBatch batch) {
        for (SourceRecord sent : batch.lines()) {
            if (sent.record().key() != null) {
                throw set.notKeyed().as(Refusal.Code.INVALID_RECORD).onLine(sent.line());
            }
        }
    }
}
