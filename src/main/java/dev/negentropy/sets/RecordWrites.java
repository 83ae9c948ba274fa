package dev.negentropy.sets;

import static java.util.Objects.requireNonNull;

import dev.negentropy.access.Limit;
import dev.negentropy.access.Policies;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Write;
import dev.negentropy.database.ByteaArray;
import dev.negentropy.database.Packed;
import dev.negentropy.database.Rows;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.Checksum;
import dev.negentropy.records.io.SourceRecord;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiFunction;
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

    /** CSV cannot tell an empty payload from none, so neither does this. */
    private static final String FIRST_CONFLICT = """
            SELECT batch.n, stored.ts
            FROM (%s) AS batch,
                 LATERAL (SELECT ts, payload FROM records WHERE set_id = :set AND id = batch.id LIMIT 1) AS stored
            WHERE stored.ts <> batch.ts OR coalesce(stored.payload, '') <> coalesce(batch.payload, '')
            ORDER BY batch.n LIMIT 1""".formatted(RecordBatch.ROWS);

    /** The hashes are those that {@link Checksum} defines. */
    private static final String DELETE = """
            WITH gone AS (DELETE FROM records WHERE set_id = :set AND id = ANY (:ids::bytea[]) RETURNING ts, id, payload)
            SELECT coalesce(string_agg(int8send(ts) || id, ''), '') AS items,
                   coalesce(string_agg(sha256(int8send(ts # (1::bigint << 63)) || id
                                              || coalesce('\\x01'::bytea || payload, '')), ''), '') AS hashes,
                   coalesce(sum(%d + coalesce(octet_length(payload), 0)), 0) AS bytes
            FROM gone""".formatted(Change.RECORD_BYTES);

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
        policies.checkWrite(context, new Write.Records(name.text()));
        return locks.creatingIfAbsent(name, set -> {
                    AtomicLong sent = new AtomicLong();
                    PossibleDuplicates duplicates = new PossibleDuplicates(set.row());
                    return applyAll(
                                    set.row(),
                                    batches.doOnNext(batch -> sent.addAndGet(batch.size()))
                                            .map(batch -> Insertion.of(batch, duplicates)),
                                    this::insert)
                            .map(added -> new Added(added, sent.get() - added));
                })
                .doOnNext(result -> addedRecords.increment((double) result.added()));
    }

    /** Deletes all the records with these ids, or none. */
    public Mono<Deleted> delete(RequestContext context, SetName name, List<Id> ids) {
        policies.checkWrite(context, new Write.Records(name.text()));
        Flux<List<Id>> batches = Flux.fromIterable(ids).buffer(RecordBatch.MAX_RECORDS);
        return locks.withExisting(name, set -> applyAll(set, batches, this::remove))
                .doOnNext(deleted -> deletedRecords.increment((double) deleted))
                .map(Deleted::new);
    }

    /** Runs a statement for each batch, and returns how many records changed. */
    private <B> Mono<Long> applyAll(SetRow before, Flux<B> batches, BiFunction<Long, B, Mono<Change>> statement) {
        AtomicReference<SetRow> totals = new AtomicReference<>(before);
        return batches.concatMap(
                        batch -> statement
                                .apply(before.id(), batch)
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
                .flatMap(after -> sets.saveTotals(
                                after.id(),
                                after.size(),
                                after.bytes(),
                                after.idSum(),
                                after.checksum(),
                                after.version(),
                                after.mark())
                        .thenReturn(after.version() - before.version()))
                .defaultIfEmpty(0L);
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
                        Packed.items(Rows.bytes(row, "items")),
                        Checksum.ofHashes(Rows.bytes(row, "hashes")),
                        Rows.number(row, "bytes")))
                .one();
    }

    /** Runs after the insert, and so also finds two records of one request that conflict with each other. */
    private Mono<Void> refuseConflict(long setId, RecordBatch batch) {
        return batch.bind(database.sql(FIRST_CONFLICT))
                .bind("set", setId)
                .map(row -> conflict(batch.row(Rows.number(row, "n")), Packed.flip(Rows.number(row, "ts"))))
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
                                + ". A record cannot be changed: delete it first")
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
