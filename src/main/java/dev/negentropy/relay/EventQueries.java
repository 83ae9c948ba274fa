package dev.negentropy.relay;

import dev.negentropy.access.Policies;
import dev.negentropy.access.RelaySettings;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Selection;
import dev.negentropy.access.Visibility;
import dev.negentropy.database.Rows;
import dev.negentropy.nostr.EventCount;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.Sketch;
import dev.negentropy.protocol.Id;
import io.r2dbc.spi.Readable;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Finds and counts the stored events that a caller may see. */
@Service
public class EventQueries {

    private static final int PAGE_BYTES = 1 << 20;

    /** One statement finds all the events, and brings as many of them along as make a page. */
    private static final String FIND = """
            SELECT seq, length, CASE WHEN total <= %d THEN (SELECT json FROM events WHERE seq = found.seq) END AS json
            FROM (SELECT *, sum(length) OVER (ORDER BY created_at DESC, id ROWS UNBOUNDED PRECEDING) AS total
                  FROM (%%s) AS newest) AS found
            ORDER BY created_at DESC, id""".formatted(PAGE_BYTES);

    private static final String FETCH = """
            SELECT e.seq, e.json
            FROM unnest(:seqs::bigint[]) WITH ORDINALITY AS asked (seq, n),
                 LATERAL (SELECT seq, json FROM events WHERE seq = asked.seq OFFSET 0) AS e
            ORDER BY n""";

    private final DatabaseClient database;
    private final Policies policies;
    private final Clock clock;
    private final int mostResults;

    /**
     * A part of an answer.
     *
     * @param more whether the filter that it answers matches more events than its limit, or ours, let through
     */
    public record Page(List<LoggedEvent> events, boolean more) {}

    /** A row of {@link #FIND}, whose event is null if it is still to be fetched. */
    private record Found(long seq, long length, @Nullable LoggedEvent event) {}

    EventQueries(DatabaseClient database, Policies policies, RelaySettings settings, Clock clock) {
        this.database = database;
        this.policies = policies;
        this.clock = clock;
        this.mostResults = settings.limits().results();
    }

    /** Emits each matching event once: filter by filter, and newest first. No connection is held between pages. */
    public Flux<Page> query(RequestContext context, List<Filter> filters) {
        return Flux.defer(() -> {
            policies.checkQuery(context, new Selection.OfEvents(filters));
            Set<Long> seen = new HashSet<>();
            return Flux.fromIterable(filters).concatMap(filter -> query(context, filter, seen));
        });
    }

    private Flux<Page> query(RequestContext context, Filter filter, Set<Long> seen) {
        // Clients fetch what a sync has listed by its ids, and would take a cut list for the whole.
        int limit = Math.min(
                filter.limit(),
                filter.ids() == null ? mostResults : filter.ids().size());
        Visibility visibility = policies.visibility(context);
        Sql sql = new Sql();
        return sql.on(
                        database,
                        FIND.formatted(
                                eventSql(sql, visibility, List.of(filter)).select(filter.withLimit(limit + 1))))
                .map(row -> new Found(
                        Rows.number(row, "seq"),
                        Rows.number(row, "length"),
                        row.get("json") == null ? null : event(row)))
                .all()
                .collectList()
                .flatMapMany(found -> {
                    List<Found> unseen = found.stream()
                            .limit(limit)
                            .filter(row -> seen.add(row.seq()))
                            .toList();
                    List<LoggedEvent> brought = unseen.stream()
                            .map(Found::event)
                            .filter(Objects::nonNull)
                            .toList();
                    return Flux.just(brought)
                            .concatWith(Flux.fromIterable(pages(unseen.subList(brought.size(), unseen.size())))
                                    .concatMap(this::fetch)
                                    .map(events -> stillVisible(events, context, visibility)))
                            .map(events -> new Page(events, found.size() > limit));
                });
    }

    /** Tells which of the ids are stored, whoever may see them. The answer is for the service, and never for a caller. */
    public Mono<Set<Id>> held(Collection<Id> ids) {
        Sql sql = new Sql();
        return sql.on(database, "SELECT id FROM events WHERE id = ANY (" + sql.ids(ids) + ")")
                .map(row -> Id.of(Rows.bytes(row, "id")))
                .all()
                .collect(Collectors.toSet());
    }

    /** Counts exactly. Limits do not apply. */
    public Mono<EventCount> count(RequestContext context, List<Filter> filters) {
        return Mono.defer(() -> {
            policies.checkQuery(context, new Selection.OfEvents(filters));
            Sql sql = new Sql();
            String matching = "(SELECT DISTINCT seq, pubkey FROM ("
                    + eventSql(sql, policies.visibility(context), filters)
                            .select(filters.stream()
                                    .map(filter -> filter.withLimit(Filter.NO_LIMIT))
                                    .toList())
                    + ") AS found) AS matching";
            return Sketch.of(filters)
                    .map(sketch -> countWithSketch(sql, matching, sketch))
                    .orElseGet(() -> sql.on(database, "SELECT count(*) FROM " + matching)
                            .map(row -> new EventCount(Rows.number(row, "count"), null))
                            .one());
        });
    }

    /** Reads one row for each register: its count, and its least key, which has the most leading zeros. */
    private Mono<EventCount> countWithSketch(Sql sql, String matching, Sketch sketch) {
        String tail = "encode(substring(pubkey FROM " + sql.bind(sketch.offset() + 1) + "), 'hex') COLLATE \"C\"";
        return sql.on(
                        database,
                        "SELECT count(*), min(tail) FROM (SELECT " + tail + " AS tail FROM " + matching
                                + ") AS tails GROUP BY left(tail, 2)")
                .map(row -> Map.entry(Rows.text(row, "min"), Rows.number(row, "count")))
                .all()
                .doOnNext(register -> sketch.add(HexFormat.of().parseHex(register.getKey())))
                .reduce(0L, (count, register) -> count + register.getValue())
                .map(count -> new EventCount(count, sketch.toHex()));
    }

    /** A slow reader may get a page long after the query, and must not keep rights that it has lost meanwhile. */
    private List<LoggedEvent> stillVisible(List<LoggedEvent> events, RequestContext context, Visibility asked) {
        Visibility now = policies.visibility(context);
        return now.equals(asked)
                ? events
                : events.stream().filter(event -> now.allows(event.event())).toList();
    }

    private EventSql eventSql(Sql sql, Visibility visibility, List<Filter> filters) {
        return new EventSql(sql, visibility.within(filters), clock.instant());
    }

    private Mono<List<LoggedEvent>> fetch(List<Long> seqs) {
        return database.sql(FETCH)
                .bind("seqs", seqs.toArray(Long[]::new))
                .map(EventQueries::event)
                .all()
                .collectList();
    }

    private static List<List<Long>> pages(List<Found> rows) {
        List<List<Long>> pages = new ArrayList<>();
        long bytes = PAGE_BYTES;
        for (Found row : rows) {
            if (bytes >= PAGE_BYTES) {
                pages.add(new ArrayList<>());
                bytes = 0;
            }
            pages.get(pages.size() - 1).add(row.seq());
            bytes += row.length();
        }
        return pages;
    }

    static LoggedEvent event(Readable row) {
        return new LoggedEvent(Rows.number(row, "seq"), Rows.bytes(row, "json"));
    }
}
