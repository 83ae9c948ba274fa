package dev.negentropy.relay.store;

import dev.negentropy.access.Visibility;
import dev.negentropy.nostr.Filter;
import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Item;
import dev.negentropy.relay.sql.EventSql;
import dev.negentropy.relay.sql.SqlBuilder;
import dev.negentropy.session.segments.ItemSource;
import dev.negentropy.session.segments.Span;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.springframework.r2dbc.core.DatabaseClient;
import reactor.core.publisher.Flux;

/** Reads the items of the events that match filters without a limit, in all the seconds that some spans touch. */
record EventItems(DatabaseClient database, Set<Filter> filters, Visibility visibility) implements ItemSource {

    private static final int CHUNK_ITEMS = 4096;

    /** Events that were stored at a version, and have been removed since. */
    private static final String REMOVED = """
            SELECT created_at, id FROM event_removals e WHERE version > %1$s AND seq <= %1$s AND %2$s""";

    @Override
    public Flux<List<Item>> read(List<Request> requests) {
        SqlBuilder sql = new SqlBuilder();
        String sorted = "SELECT created_at, id FROM (%s) AS matching ORDER BY created_at, id".formatted(inSeconds(sql));
        String seconds = seconds(sql, requests.stream().map(Request::span).toList());
        return run(
                sql,
                "SELECT found.* FROM %s, LATERAL (%s) AS found ORDER BY seconds.n, created_at, id"
                        .formatted(seconds, sorted));
    }

    /** The words of a removed event are not kept, so one that matched a search is missing from the result. */
    @Override
    public Flux<List<Item>> readAt(long version, List<Span> spans) {
        SqlBuilder sql = new SqlBuilder();
        String at = sql.bind(version);
        String kept = "SELECT created_at, id FROM %s, LATERAL (%s OFFSET 0) AS found WHERE seq <= %s"
                .formatted(seconds(sql, spans), inSeconds(sql), at);
        String removed = REMOVED.formatted(at, new EventSql(sql, visibility, null).condition(filters));
        return run(sql, kept + " UNION ALL " + removed + " ORDER BY created_at, id");
    }

    private String inSeconds(SqlBuilder sql) {
        return new EventSql(sql, visibility, null).selectDistinctBetween(filters, "seconds.since", "seconds.until");
    }

    /** Returns a table of spans of time that do not overlap. */
    private static String seconds(SqlBuilder sql, List<Span> spans) {
        List<Long> since = new ArrayList<>();
        List<Long> until = new ArrayList<>();
        for (Span span : spans) {
            if (until.isEmpty() || until.get(until.size() - 1) < second(span.start())) {
                since.add(second(span.start()));
                until.add(second(span.end()));
            } else {
                until.set(until.size() - 1, second(span.end()));
            }
        }
        return "unnest(%s::bigint[], %s::bigint[]) WITH ORDINALITY AS seconds (since, until, n)"
                .formatted(sql.bind(since.toArray(Long[]::new)), sql.bind(until.toArray(Long[]::new)));
    }

    /** A bound's timestamp is unsigned, and no event is later than the greatest signed number. */
    private static long second(Bound bound) {
        return bound.timestamp() < 0 ? Long.MAX_VALUE : bound.timestamp();
    }

    private Flux<List<Item>> run(SqlBuilder sql, String query) {
        return sql.on(database, query).map(EventLog::item).all().buffer(CHUNK_ITEMS);
    }
}
