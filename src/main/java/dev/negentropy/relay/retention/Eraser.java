package dev.negentropy.relay.retention;

import dev.negentropy.database.Rows;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.relay.sql.EventSql;
import dev.negentropy.relay.sql.LookupKeys;
import dev.negentropy.relay.sql.SqlBuilder;
import dev.negentropy.relay.store.EventChanges;
import dev.negentropy.relay.store.EventTransactions;
import io.r2dbc.spi.Readable;
import java.util.Comparator;
import java.util.List;
import java.util.UUID;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Erases the events that match a filter, hidden ones too, in batches.
 *
 * <p>Each batch is found without the write lock, and removed in a transaction of its own. So other writers wait for one
 * batch at most, and a failure leaves every event either whole or gone.
 */
@Component
class Eraser {

    private static final int BATCH_EVENTS = 1000;

    /** NIP-01's order, in which of two events of one second that with the lower id is the newer. */
    static final Comparator<Item> OLDEST_FIRST =
            Comparator.comparingLong(Item::timestamp).thenComparing(Item::id, Comparator.reverseOrder());

    private final DatabaseClient database;
    private final EventTransactions transactions;

    private record Target(Item item, Id author, int kind) {

        UUID tombstone() {
            return Kinds.isRequestToDelete(kind)
                    ? LookupKeys.erasure(item.id())
                    : LookupKeys.deletion(item.id(), author);
        }
    }

    private record Batch(List<Target> targets, long removed) {}

    /**
     * What to erase.
     *
     * @param version the event log's at the start. What arrives later is left alone
     * @param newest if not null, only this event and older ones are erased
     * @param block whether the events are refused from then on
     */
    record Job(Filter filter, long version, @Nullable Item newest, boolean block) {}

    Eraser(DatabaseClient database, EventTransactions transactions) {
        this.database = database;
        this.transactions = transactions;
    }

    /** Emits each batch's number of events after its commit, and starts another only while {@code proceed} is true. */
    Flux<Long> erase(Job job, BooleanSupplier proceed) {
        return eraseBatch(job, job.newest(), proceed)
                .expand(batch -> batch.targets().size() < BATCH_EVENTS
                        ? Mono.empty()
                        : eraseBatch(job, batch.targets().get(BATCH_EVENTS - 1).item(), proceed))
                .map(Batch::removed);
    }

    Mono<Long> count(List<Filter> filters) {
        SqlBuilder sql = new SqlBuilder();
        return sql.on(
                        database,
                        "SELECT count(*) FROM (" + EventSql.where(sql, "true").selectDistinct(filters) + ") AS found")
                .map(row -> Rows.number(row, "count"))
                .one();
    }

    /** Emits the newest matching event after a number of newer ones, if there are so many. */
    Mono<Item> newestAfter(Filter filter, int skipped) {
        SqlBuilder sql = new SqlBuilder();
        String newest = EventSql.where(sql, "true").select(filter.withLimit(skipped + 1));
        return sql.on(
                        database,
                        "SELECT created_at, id FROM (" + newest + ") AS found ORDER BY created_at DESC, id OFFSET "
                                + sql.bind(skipped))
                .map(Eraser::item)
                .one();
    }

    static Item item(Readable row) {
        return new Item(Rows.number(row, "created_at"), Rows.id(row));
    }

    private Mono<Batch> eraseBatch(Job job, @Nullable Item newest, BooleanSupplier proceed) {
        return Mono.defer(() -> find(job, newest))
                .filter(targets -> !targets.isEmpty() && proceed.getAsBoolean())
                .flatMap(targets -> transactions
                        .run(changes -> remove(targets, job.block(), changes))
                        .map(removed -> new Batch(targets, removed)));
    }

    /** Each batch starts where the last one ended, so that it does not scan the dead rows of those before it. */
    private Mono<List<Target>> find(Job job, @Nullable Item newest) {
        SqlBuilder sql = new SqlBuilder();
        Filter filter = job.filter().withLimit(BATCH_EVENTS);
        String condition = "e.seq <= " + sql.bind(job.version());
        if (newest != null) {
            filter = filter.withTimes(filter.since(), Math.min(filter.until(), newest.timestamp()));
            condition += " AND (e.created_at < " + sql.bind(newest.timestamp()) + " OR e.id >= "
                    + sql.bind(newest.id().toBytes()) + ")";
        }
        String query = """
                SELECT created_at, id, pubkey, (SELECT kind FROM events WHERE seq = found.seq)::bigint AS kind
                FROM (%s) AS found ORDER BY created_at DESC, id""".formatted(EventSql.where(sql, condition).select(filter));
        return sql.on(database, query)
                .map(row -> new Target(item(row), Id.of(Rows.bytes(row, "pubkey")), (int) Rows.number(row, "kind")))
                .all()
                .collectList();
    }

    private static Mono<Long> remove(List<Target> targets, boolean block, EventChanges changes) {
        Mono<Void> blocking =
                block ? changes.addTombstones(targets.stream().map(Target::tombstone), Long.MAX_VALUE) : Mono.empty();
        return blocking.then(changes.removeById(
                targets.stream().map(target -> target.item().id()).toList()));
    }
}
