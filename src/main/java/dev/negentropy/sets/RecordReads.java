package dev.negentropy.sets;

import dev.negentropy.access.RequestContext;
import dev.negentropy.database.AsyncSemaphore;
import dev.negentropy.database.ByteaArray;
import dev.negentropy.database.PackedItems;
import dev.negentropy.database.Page;
import dev.negentropy.database.Rows;
import dev.negentropy.index.TimeWindow;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sets.store.RecordRows;
import dev.negentropy.sets.store.SetName;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.r2dbc.core.RowsFetchSpec;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Reads records in pages of bounded size. No connection is held between pages, so a slow reader holds up nobody. */
@Service
public class RecordReads {

    private static final int PAGE_RECORDS = 2000;

    /** Queries for more rows than this take turns, since decoding them occupies an event loop. */
    private static final int SMALL_PAGE_RECORDS = 1000;

    private static final String IN_ORDER = """
            SELECT ts, id, payload, key
            FROM (SELECT *, sum(octet_length(payload))
                            OVER (ORDER BY ts, id ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before
                  FROM (SELECT ts, id, payload, key FROM records WHERE %s AND ts <= :until
                        ORDER BY ts, id LIMIT :limit) AS found) AS measured
            WHERE coalesce(bytes_before, 0) < %d
            ORDER BY ts, id""".formatted(RecordRows.AFTER, RecordRows.PAGE_BYTES);

    private static final String FETCH = """
            SELECT ts, id, payload, key
            FROM (SELECT *, sum(octet_length(payload))
                            OVER (ORDER BY n ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before
                  FROM (%s) AS found) AS measured
            WHERE coalesce(bytes_before, 0) < %d
            ORDER BY n""".formatted(RecordRows.FOUND_BY_ID, RecordRows.PAGE_BYTES);

    private static final String EXISTING = "SELECT id FROM (" + RecordRows.FOUND_BY_ID + ") AS found ORDER BY n";

    private static final String WANTED = """
            SELECT id FROM unnest(:asked::bytea[]) WITH ORDINALITY AS asked (id, n)
            WHERE (SELECT true FROM records WHERE set_id = :set AND id = asked.id) IS NULL
              AND (SELECT true FROM superseded_ids WHERE set_id = :set AND id = asked.id) IS NULL
            ORDER BY n""";

    private final AsyncSemaphore largePages = AsyncSemaphore.forProcessors();
    private final DatabaseClient database;
    private final SetCatalog catalog;

    RecordReads(DatabaseClient database, SetCatalog catalog) {
        this.database = database;
        this.catalog = catalog;
    }

    /** Returns the next records in order. Large payloads make a page shorter than the limit. */
    public Mono<Page<SetRecord>> list(
            RequestContext context, SetName name, TimeWindow window, @Nullable Item after, int limit) {
        return catalog.readable(context, name).flatMap(set -> page(set.id(), window, after, limit));
    }

    /**
     * Emits up to {@code limit} records in order. It is no snapshot, but a record that is there throughout comes exactly
     * once. If the set is removed meanwhile, it fails rather than end early.
     */
    public Flux<List<SetRecord>> export(
            RequestContext context, SetName name, TimeWindow window, @Nullable Item after, long limit) {
        return catalog.readable(context, name).flatMapMany(set -> {
            AtomicLong left = new AtomicLong(limit);
            Function<@Nullable Item, Mono<Page<SetRecord>>> next =
                    last -> page(set.id(), window, last, (int) Math.min(PAGE_RECORDS, left.get()))
                            .doOnNext(page -> left.addAndGet(-page.entries().size()))
                            .delayUntil(page -> catalog.readable(context, name)
                                    .filter(current -> current.id() == set.id())
                                    .switchIfEmpty(Mono.error(name::notFound)));
            return next.apply(after)
                    .expand(page -> page.more() && left.get() > 0
                            ? next.apply(page.last().item())
                            : Mono.empty())
                    .map(Page::entries);
        });
    }

    /** Emits the records that have these distinct ids, in the same order. */
    public Flux<List<SetRecord>> fetch(RequestContext context, SetName name, List<Id> ids) {
        return inBatches(
                context,
                name,
                ids,
                (setId, batch) -> fetch(setId, batch)
                        .expand(found -> RecordRows.fillPage(found) ? fetch(setId, rest(batch, found)) : Mono.empty()));
    }

    /** Returns the first of the records that have these distinct ids, of which there are at most 2,000, in the same order. */
    public Mono<Page<SetRecord>> fetchPage(RequestContext context, SetName name, List<Id> ids) {
        return catalog.readable(context, name)
                .flatMap(set -> fetch(set.id(), ids))
                .map(found -> new Page<>(found, RecordRows.fillPage(found)));
    }

    private Mono<List<SetRecord>> fetch(long setId, List<Id> ids) {
        return read(ids.size(), byId(FETCH, setId, ids).map(RecordRows::record));
    }

    /** Emits those of the ids that the set holds, in the same order. */
    public Flux<List<Id>> existing(RequestContext context, SetName name, List<Id> ids) {
        return inBatches(
                context,
                name,
                ids,
                (setId, batch) ->
                        read(batch.size(), byId(EXISTING, setId, batch).map(Rows::id)));
    }

    /** Emits those of the ids that the set neither holds nor has turned down as superseded, in the same order. */
    public Flux<List<Id>> wanted(RequestContext context, SetName name, List<Id> ids) {
        return inBatches(
                context,
                name,
                ids,
                (setId, batch) -> read(batch.size(), byId(WANTED, setId, batch).map(Rows::id)));
    }

    private <T> Flux<T> inBatches(
            RequestContext context, SetName name, List<Id> ids, BiFunction<Long, List<Id>, Publisher<T>> query) {
        return catalog.readable(context, name)
                .flatMapMany(set ->
                        Flux.fromIterable(ids).buffer(PAGE_RECORDS).concatMap(batch -> query.apply(set.id(), batch)));
    }

    private DatabaseClient.GenericExecuteSpec byId(String sql, long setId, List<Id> ids) {
        return database.sql(sql).bind("set", setId).bind("asked", ByteaArray.ofIds(ids));
    }

    private static List<Id> rest(List<Id> asked, List<SetRecord> found) {
        return asked.subList(asked.indexOf(found.get(found.size() - 1).item().id()) + 1, asked.size());
    }

    private Mono<Page<SetRecord>> page(long setId, TimeWindow window, @Nullable Item after, int limit) {
        return read(
                        limit,
                        RecordRows.after(database.sql(IN_ORDER), setId, after, window.since())
                                .bind("until", PackedItems.flip(window.until()))
                                .bind("limit", limit + 1)
                                .map(RecordRows::record))
                .map(found -> RecordRows.page(found, limit));
    }

    /** Takes its turn only on demand, so that a slow reader holds none. */
    private <T> Mono<List<T>> read(int rows, RowsFetchSpec<T> query) {
        Mono<List<T>> page = Rows.page(query);
        return rows <= SMALL_PAGE_RECORDS ? page : Rows.onDemand(largePages.run(page));
    }
}
