package dev.negentropy.sets;

import dev.negentropy.access.RequestContext;
import dev.negentropy.database.AsyncSemaphore;
import dev.negentropy.database.Rows;
import dev.negentropy.database.Transactions;
import dev.negentropy.records.RecordMatch;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sets.store.RecordBatch;
import dev.negentropy.sets.store.RecordRows;
import dev.negentropy.sets.store.SetName;
import java.util.List;
import java.util.function.Function;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Compares a set with other records, inside the database and as of one moment.
 *
 * <p>It compares more than the protocol can, which sees only ids: timestamps count, and payloads as a {@link RecordMatch} says. It needs no index in memory, so it works on a set of any size.
 */
@Service
public class SetDiff {

    private static final String RECORDS_OF =
            "SELECT ts, id, payload, key FROM records WHERE set_id = %s AND " + RecordRows.IN_ORDER;

    /** A full join is always a hash or merge join, so stale statistics cannot make it quadratic. */
    private static final String COMPARE = """
            INSERT INTO differences
            SELECT coalesce(sum(256 + coalesce(octet_length(one.payload), 0))
                            OVER (ORDER BY one.side, one.ts, one.id ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING), 0),
                   one.*
            FROM (%s) AS ours
                 FULL JOIN (%s) AS theirs ON ours.ts = theirs.ts AND ours.id = theirs.id,
                 LATERAL (VALUES (0, ours.ts, ours.id, ours.payload, ours.key),
                                 (1, theirs.ts, theirs.id, theirs.payload, theirs.key)) AS one (side, ts, id, payload, key)
            WHERE (ours.id IS NULL OR theirs.id IS NULL OR %s) AND one.id IS NOT NULL""";

    /** The primary key is the running total of the rows' sizes, so a page of bounded size is a range of keys. */
    private static final String CREATE_DIFFERENCES = """
            CREATE TEMPORARY TABLE differences (weight_before bigint PRIMARY KEY, side int, ts bigint, id bytea, payload bytea, key bytea)
            ON COMMIT DROP""";

    private static final String PAGE = """
            SELECT * FROM differences
            WHERE weight_before > :after
              AND weight_before <= (SELECT min(weight_before) FROM differences WHERE weight_before > :after) + %d
            ORDER BY weight_before""".formatted(RecordRows.PAGE_BYTES);

    /** A diff keeps a connection and one of the database's processors busy for as long as it takes. */
    private static final int CONCURRENT_DIFFS = 4;

    private final AsyncSemaphore running = AsyncSemaphore.withShares(CONCURRENT_DIFFS);
    private final DatabaseClient database;
    private final Transactions transactions;
    private final SetCatalog catalog;

    /** A record that only one side has. */
    public record Difference(boolean onlyInSet, SetRecord record) {}

    /** Takes the differences page by page, the set's own first, each side in order. The transaction waits for it. */
    public interface Receiver extends Function<Flux<List<Difference>>, Mono<Void>> {}

    private record Row(long key, Difference difference) {}

    SetDiff(DatabaseClient database, Transactions transactions, SetCatalog catalog) {
        this.database = database;
        this.transactions = transactions;
        this.catalog = catalog;
    }

    public Mono<Void> withSet(
            RequestContext context, SetName name, SetName other, RecordMatch match, Receiver receiver) {
        return inTurn(catalog.readable(context, name)
                .zipWhen(set -> catalog.readable(context, other))
                .flatMap(sets -> compare(
                        comparisonWith(RECORDS_OF.formatted(":other"), match)
                                .bind("set", sets.getT1().id())
                                .bind("other", sets.getT2().id()),
                        receiver)));
    }

    public Mono<Void> withRecords(
            RequestContext context, SetName name, Flux<RecordBatch> records, RecordMatch match, Receiver receiver) {
        Mono<Void> upload = database.sql(
                        "CREATE TEMPORARY TABLE sent (ts bigint, id bytea, payload bytea, key bytea) ON COMMIT DROP")
                .then()
                .thenMany(records.concatMap(
                        batch -> batch.bind(database.sql("INSERT INTO sent SELECT ts, id, payload, key FROM ("
                                        + RecordBatch.ROWS + ") AS batch"))
                                .then(),
                        1))
                .then();
        return inTurn(catalog.readable(context, name)
                .flatMap(set -> upload.then(compare(
                        comparisonWith("SELECT DISTINCT * FROM sent", match).bind("set", set.id()), receiver))));
    }

    private Mono<Void> inTurn(Mono<Void> diff) {
        return running.run(transactions.snapshot(diff));
    }

    private DatabaseClient.GenericExecuteSpec comparisonWith(String theirs, RecordMatch match) {
        return database.sql(COMPARE.formatted(
                RECORDS_OF.formatted(":set"), theirs, RecordRows.payloadsDiffer(match, "ours", "theirs")));
    }

    private Mono<Void> compare(DatabaseClient.GenericExecuteSpec comparison, Receiver receiver) {
        Flux<List<Difference>> pages = page(-1).expand(
                        rows -> page(rows.get(rows.size() - 1).key()))
                .map(rows -> rows.stream().map(Row::difference).toList());
        return database.sql(CREATE_DIFFERENCES)
                .then()
                .then(comparison.then())
                .then(Mono.defer(() -> receiver.apply(pages)));
    }

    private Mono<List<Row>> page(long after) {
        return database.sql(PAGE)
                .bind("after", after)
                .map(row -> new Row(
                        Rows.number(row, "weight_before"),
                        new Difference(Rows.number(row, "side") == 0, RecordRows.record(row))))
                .all()
                .collectList()
                .filter(rows -> !rows.isEmpty());
    }
}
