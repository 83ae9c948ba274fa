package dev.negentropy.relay.store;

import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Selection;
import dev.negentropy.access.enforcement.Policies;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.database.AsyncSemaphore;
import dev.negentropy.database.Rows;
import dev.negentropy.nostr.EventCount;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.Sketch;
import dev.negentropy.relay.search.SearchIndex;
import dev.negentropy.relay.sql.EventSql;
import dev.negentropy.relay.sql.SqlBuilder;
import java.time.Clock;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Mono;

/** Counts the stored events that a caller may see (NIP-45). */
@Service
public class EventCounts {
    /** A count has no limit, so it may read every event. */
    private final AsyncSemaphore counting = AsyncSemaphore.forProcessors();

    private final DatabaseClient database;
    private final Policies policies;
    private final SearchIndex search;
    private final RelaySettings settings;
    private final Clock clock;

    EventCounts(DatabaseClient database, Policies policies, SearchIndex search, RelaySettings settings, Clock clock) {

        this.database = database;
        this.policies = policies;
        this.search = search;
        this.settings = settings;
        this.clock = clock;
    }

    /** Counts exactly. Limits do not apply. */
    public Mono<EventCount> count(RequestContext context, List<Filter> filters) {
        return Mono.defer(() -> {
            settings.require(RelaySettings.NIP_COUNT);
            policies.checkQuery(context, new Selection.OfEvents(filters));
            SqlBuilder sql = new SqlBuilder();
            String matching = new EventSql(sql, policies.visibility(context).within(filters), clock.instant())
                    .selectDistinct(search.narrow(filters).stream()
                            .map(filter -> filter.withLimit(Filter.NO_LIMIT))
                            .toList());
            Mono<EventCount> count = Sketch.of(filters)
                    .map(sketch -> countWithSketch(sql, matching, sketch))
                    .orElseGet(() -> sql.on(database, "SELECT count(*) FROM (" + matching + ") AS matching")
                            .map(row -> new EventCount(Rows.number(row, "count"), null))
                            .one());
            return search.requireComplete(filters).then(counting.run(count));
        });
    }

    /** Reads one row for each register: its count, and its least key, which has the most leading zeros. */
    private Mono<EventCount> countWithSketch(SqlBuilder sql, String matching, Sketch sketch) {
        String registers = """
                SELECT count(*), min(tail)
                FROM (SELECT encode(substring(pubkey FROM %s), 'hex') COLLATE "C" AS tail FROM (%s) AS matching) AS tails
                GROUP BY left(tail, 2)""".formatted(sql.bind(sketch.offset() + 1), matching);
        return sql.on(database, registers)
                .map(row -> Map.entry(Rows.text(row, "min"), Rows.number(row, "count")))
                .all()
                .doOnNext(register -> sketch.add(HexFormat.of().parseHex(register.getKey())))
                .reduce(0L, (count, register) -> count + register.getValue())
                .map(count -> new EventCount(count, sketch.toHex()));
    }
}
