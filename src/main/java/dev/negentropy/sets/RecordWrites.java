package dev.negentropy.sets;

import static java.util.Objects.requireNonNull;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Write;
import dev.negentropy.access.enforcement.Policies;
import dev.negentropy.access.limits.Limit;
import dev.negentropy.database.ByteaArray;
import dev.negentropy.database.PackedItems;
import dev.negentropy.database.Rows;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.Checksum;
import dev.negentropy.records.RecordMatch;
import dev.negentropy.records.SetRecord;
import dev.negentropy.records.io.SourceRecord;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Adds and deletes records. Each call is one transaction, which also logs its changes and updates the set's totals. */
@Service
public class RecordWrites {

    /**
     * Returns the ids that were there already. The set's lock keeps them from changing meanwhile, which makes this
     * safe without ON CONFLICT, which costs more for each row.
     */
    private static final String INSERT = """
            WITH held AS (SELECT id FROM (%s) AS found),
                 added AS (
                     INSERT INTO records (set_id, ts, id, payload)
                     SELECT :set, ts, id, payload FROM (%s) AS batch WHERE id NOT IN (SELECT id FROM held))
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
            WITH gone AS (DELETE FROM records WHERE set_id = :set AND id = ANY (:ids::bytea[]) RETURNING ts, id, payload)
            SELECT coalesce(string_agg(int8send(ts) || id, ''), '') AS items,
                   coalesce(string_agg(sha256(int8send(ts # (1::bigint << 63)) || id
                                              || coalesce('\\x01'::bytea || payload, '')), ''), '') AS hashes,
                   coalesce(sum(%d + coalesce(octet_length(payload), 0)), 0) AS bytes
            FROM gone""".formatted(SetRecord.ITEM_BYTES);

    private final DatabaseClient database;
    private final SetTable sets;
    private final SetLocks locks;
    private final SetLog log;
    private final Policies policies;
    private final Counter addedRecords;
    private final Counter deletedRecords;

    /** What became of the records that were sent. */
    public record Added(long added, long duplicates) {}

    /** How many of the ids were there to delete. */
    public record Deleted(long deleted) {}

    /** How many of the ids were there to delete, and what then became of the records that were sent. */
    public record Replaced(long deleted, long added, long duplicates) {}

    /** A batch with its likely outcome, which is worked out while the database is busy with the one before. */
    private record Insertion(RecordBatch sent, RecordBatch distinct, List<Id> possiblyHeld, Change ifAllAreNew) {

        static Insertion of(RecordBatch sent, PossibleDuplicates duplicates) {
            RecordBatch distinct = sent.distinct();
            return new Insertion(sent, distinct, duplicates.among(distinct.ids()), Change.adding(distinct.records()));
        }

        Change without(Set<Id> held) {
            return held.isEmpty()
                    ? ifAllAreNew
                    : Change.adding(distinct.records().stream()
                            .filter(record -> !held.contains(record.item().id()))
                            .toList());
        }
    }

    RecordWrites(
            DatabaseClient database,
            SetTable sets,
            SetLocks locks,
            SetLog log,
            Policies policies,
            MeterRegistry meters) {
        this.database = database;
        this.sets = sets;
        this.locks = locks;
        this.log = log;
        this.policies = policies;
        this.addedRecords = meters.counter("negentropy.records.added");
        this.deletedRecords = meters.counter("negentropy.records.deleted");
    }

    /** Adds all the records or none, creating the set if need be. The answer comes after the commit. */
    public Mono<Added> add(RequestContext context, SetName name, Flux<RecordBatch> batches) {
        return replace(context, name, List.of(), batches).map(result -> new Added(result.added(), result.duplicates()));
    }

    /** Deletes all the records with these ids, or none. */
    public Mono<Deleted> delete(RequestContext context, SetName name, List<Id> ids) {
        policies.checkWrite(context, new Write.Records(name.text()));
        return locks.withExisting(name, set -> write(set, ids, Flux.empty()))
                .doOnNext(this::count)
                .map(result -> new Deleted(result.deleted()));
    }

    /** Deletes and then adds, all or none, creating the set if need be. Only the end result counts against the quota. */
    public Mono<Replaced> replace(RequestContext context, SetName name, List<Id> delete, Flux<RecordBatch> add) {
        policies.checkWrite(context, new Write.Records(name.text()));
        return locks.creatingIfAbsent(name, set -> write(set.row(), delete, add))
                .doOnNext(this::count);
    }

    /** Runs a statement for each batch. The caller holds the set's lock. */
    private Mono<Replaced> write(SetRow before, List<Id> delete, Flux<RecordBatch> add) {
        AtomicLong sent = new AtomicLong();
        AtomicReference<SetRow> totals = new AtomicReference<>(before);
        PossibleDuplicates duplicates = new PossibleDuplicates(before);
        Flux<Mono<Change>> deletions =
                Flux.fromIterable(delete).buffer(RecordBatch.MAX_RECORDS).map(ids -> remove(before.id(), ids));
        Flux<Mono<Change>> insertions = add.doOnNext(batch -> sent.addAndGet(batch.size()))
                .map(batch -> Insertion.of(batch, duplicates))
                .map(insertion -> Mono.defer(() -> insert(before.id(), insertion)));
        return deletions
                .concatWith(insertions)
                .concatMap(
                        statement -> statement
                                .filter(change -> !change.items().isEmpty())
                                .flatMap(change -> {
                                    SetRow previous = requireNonNull(totals.get());
                                    SetRow after = previous.after(change);
                                    totals.set(after);
                                    checkQuota(before, after);
                                    return log.append(previous, after, change).thenReturn(after);
                                }),
                        1)
                .takeLast(1)
                .singleOrEmpty()
                .delayUntil(sets::saveTotals)
                .defaultIfEmpty(before)
                .map(after -> outcome(before, after, sent.get()));
    }

    /** The version has grown by the sum of the additions and deletions, and the size by their difference. */
    private static Replaced outcome(SetRow before, SetRow after, long sent) {
        long changes = after.version() - before.version();
        long added = (changes + after.size() - before.size()) / 2;
        return new Replaced(changes - added, added, sent - added);
    }

    private void count(Replaced committed) {
        addedRecords.increment((double) committed.added());
        deletedRecords.increment((double) committed.deleted());
    }

    private Mono<Change> insert(long setId, Insertion insertion) {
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

    private Mono<Change> remove(long setId, List<Id> ids) {
        return database.sql(DELETE)
                .bind("set", setId)
                .bind("ids", ByteaArray.ofIds(ids))
                .map(row -> new Change(
                        false,
                        PackedItems.items(Rows.bytes(row, "items")),
                        Checksum.ofHashes(Rows.bytes(row, "hashes")),
                        Rows.number(row, "bytes")))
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

    private static void checkQuota(SetRow before, SetRow after) {
        Long quota = after.quotaBytes();
        if (quota != null && after.bytes() > quota && after.bytes() > before.bytes()) {
            throw new Limit(quota, "quotaBytes")
                    .exceeded(Refusal.Code.QUOTA_EXCEEDED, "With these records, the size in bytes of " + after.name());
        }
    }
}
