package dev.negentropy.sets.store;

import dev.negentropy.database.ByteaArray;
import dev.negentropy.database.PackedItems;
import dev.negentropy.database.Rows;
import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Item;
import dev.negentropy.session.segments.ItemSource;
import dev.negentropy.session.segments.Span;
import java.util.List;
import java.util.stream.IntStream;
import org.springframework.r2dbc.core.DatabaseClient;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Reads the items of spans of one set. */
public record RecordItems(DatabaseClient database, long setId) implements ItemSource {

    /** The most items of a span that are read together with other spans. */
    private static final int FIRST_PAGE_ITEMS = 512;

    private static final int CHUNK_ITEMS = 4096;

    /**
     * Reads a number of items from the start of each span. An index scan does not stop at an end given as a pair of
     * timestamp and id, but runs on through that timestamp, which all of a set's records may share.
     */
    private static final String FIRST_PAGES = """
            SELECT (SELECT coalesce(string_agg(int8send(ts) || id, ''), '')
                    FROM (SELECT ts, id FROM records WHERE set_id = :set AND (ts, id) >= (span.ts, span.id) AND %s
                          ORDER BY ts, id LIMIT span.items) AS page) AS items
            FROM unnest(:startTimes::bigint[], :startIds::bytea[], :limits::int[]) WITH ORDINALITY AS span (ts, id, items, n)
            ORDER BY n""".formatted(RecordRows.IN_ORDER);

    private static final String ITEMS_OF_SET =
            "SELECT ts, id FROM records WHERE set_id = :set AND " + RecordRows.IN_ORDER;

    /** An item was there at a version if it is there now, less each later addition, plus each later deletion. */
    private static final String AT_VERSION = """
            WITH present AS (
                SELECT found.* FROM unnest(:startTimes::bigint[], :startIds::bytea[], :endTimes::bigint[], :endIds::bytea[])
                                    AS span (start_ts, start_id, end_ts, end_id),
                LATERAL (%1$s AND start_ts = end_ts AND ts = start_ts AND id >= start_id AND id < end_id
                         UNION ALL %1$s AND start_ts < end_ts AND ts = start_ts AND id >= start_id
                         UNION ALL %1$s AND ts > start_ts AND ts < end_ts
                         UNION ALL %1$s AND start_ts < end_ts AND ts = end_ts AND id < end_id) AS found),
            logged AS (
                SELECT ('x' || encode(substr(items, place, 8), 'hex'))::bit(64)::bigint AS ts,
                       substr(items, place + 8, 32) AS id, added
                FROM (SELECT items || '' AS items, added FROM set_changes
                      WHERE set_id = :set AND last_version > :version OFFSET 0) AS entry,
                     generate_series(1, length(items), 40) AS place)
            SELECT ts, id
            FROM (SELECT ts, id, 1 AS copies FROM present
                  UNION ALL SELECT ts, id, CASE WHEN added THEN -1 ELSE 1 END FROM logged
                            WHERE (ts, id) >= (:firstTs, :firstId) AND (ts, id) < (:lastTs, :lastId)) AS counted
            GROUP BY ts, id HAVING sum(copies) > 0 ORDER BY ts, id""".formatted(ITEMS_OF_SET);

    @Override
    public Flux<List<Item>> read(List<Request> requests) {
        List<Span> spans = requests.stream().map(Request::span).toList();
        // One item more than expected shows where the span ends.
        Integer[] limits = requests.stream()
                .map(request -> Math.min(request.expectedItems() + 1, FIRST_PAGE_ITEMS))
                .toArray(Integer[]::new);
        return bind(
                        database.sql(FIRST_PAGES),
                        "start",
                        spans.stream().map(Span::start).toList())
                .bind("set", setId)
                .bind("limits", limits)
                .map(row -> PackedItems.items(Rows.bytes(row, "items")))
                .all()
                .collectList()
                .flatMapMany(pages -> Flux.fromStream(IntStream.range(0, pages.size())
                        .mapToObj(i -> new Page(spans.get(i), pages.get(i), limits[i]))))
                .concatMap(first ->
                        first.endsSpan() ? Mono.just(first) : Mono.just(first).expand(this::next))
                .map(Page::withinSpan);
    }

    @Override
    public Flux<List<Item>> readAt(long version, List<Span> spans) {
        Bound first = spans.get(0).start();
        Bound last = spans.get(spans.size() - 1).end();
        DatabaseClient.GenericExecuteSpec query = bind(
                database.sql(AT_VERSION),
                "start",
                spans.stream().map(Span::start).toList());
        return bind(query, "end", spans.stream().map(Span::end).toList())
                .bind("set", setId)
                .bind("version", version)
                .bind("firstTs", PackedItems.flip(first.timestamp()))
                .bind("firstId", first.prefix().toBytes())
                .bind("lastTs", PackedItems.flip(last.timestamp()))
                .bind("lastId", last.prefix().toBytes())
                .map(RecordRows::item)
                .all()
                .buffer(CHUNK_ITEMS);
    }

    private Mono<Page> next(Page page) {
        int limit = Math.min(RecordRows.PAGE_ITEMS, 4 * page.limit());
        return page.endsSpan()
                ? Mono.empty()
                : RecordRows.items(database, setId, page.items().get(page.limit() - 1), limit)
                        .map(items -> new Page(page.span(), items, limit));
    }

    private static DatabaseClient.GenericExecuteSpec bind(
            DatabaseClient.GenericExecuteSpec query, String name, List<Bound> bounds) {
        return query.bind(
                        name + "Times",
                        bounds.stream()
                                .map(bound -> PackedItems.flip(bound.timestamp()))
                                .toArray(Long[]::new))
                .bind(
                        name + "Ids",
                        ByteaArray.of(bounds, bound -> bound.prefix().toBytes()));
    }

    /** Consecutive items, which may run past the end of the span. */
    private record Page(Span span, List<Item> items, int limit) {

        boolean endsSpan() {
            return items.size() < limit || !span.contains(items.get(limit - 1));
        }

        List<Item> withinSpan() {
            int end = items.size();
            while (end > 0 && !span.contains(items.get(end - 1))) {
                end--;
            }
            return items.subList(0, end);
        }
    }
}
