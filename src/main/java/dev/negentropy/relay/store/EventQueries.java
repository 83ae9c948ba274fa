package dev.negentropy.relay.store;

import static java.util.Objects.requireNonNull;

import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Selection;
import dev.negentropy.access.Visibility;
import dev.negentropy.access.enforcement.Policies;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.database.ByteaArray;
import dev.negentropy.database.Page;
import dev.negentropy.database.Rows;
import dev.negentropy.nostr.Filter;
import dev.negentropy.protocol.Id;
import io.r2dbc.spi.Readable;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Finds the stored events that a caller may see. */
@Service
public class EventQueries {

    private static final int PAGE_BYTES = 1 << 20;

    /** Events are emitted in chunks of this size, so that the first are sent while the database finds the rest. */
    private static final int CHUNK_EVENTS = 64;

    /** One statement finds all the events, and returns the JSON of as many as fit in the first page. */
    private static final String FIND = """
            SELECT seq, octet_length(json), CASE WHEN sum(octet_length(json)) OVER so_far <= %d THEN json END, id
            FROM (%%s) AS newest
            WINDOW so_far AS (ORDER BY created_at DESC, id ROWS UNBOUNDED PRECEDING)
            ORDER BY created_at DESC, id""".formatted(PAGE_BYTES);

    /** By id: after a restore or a failover, a seq may belong to another event, which the caller may not see. */
    private static final String FETCH = """
            SELECT e.seq, e.json
            FROM unnest(:ids::bytea[]) WITH ORDINALITY AS asked (id, n),
                 LATERAL (SELECT seq, json FROM events WHERE id = asked.id OFFSET 0) AS e
            ORDER BY n""";

    private final DatabaseClient database;
    private final Policies policies;
    private final Clock clock;
    private final int maxResults;

    /** A row of {@link #FIND}. Its event is null if the JSON is still to be fetched. */
    private record Found(
            long seq, Id id, int length, @Nullable LoggedEvent event) {
        static Found of(Readable row) {
            long seq = requireNonNull(row.get(0, Long.class));
            byte[] json = row.get(2, byte[].class);
            Id id = Id.of(requireNonNull(row.get(3, byte[].class)));
            return json == null
                    ? new Found(seq, id, requireNonNull(row.get(1, Integer.class)), null)
                    : new Found(seq, id, json.length, new LoggedEvent(seq, json));
        }
    }

    EventQueries(DatabaseClient database, Policies policies, RelaySettings settings, Clock clock) {
        this.database = database;
        this.policies = policies;
        this.clock = clock;
        this.maxResults = settings.limits().results();
    }

    /**
     * Emits each matching event once: filter by filter, and newest first. A filter's last page has {@code more} if its
     * own limit or the relay's cut the result short. No connection is held between pages.
     */
    public Flux<Page<LoggedEvent>> query(RequestContext context, List<Filter> filters) {
        return Mono.fromRunnable(() -> policies.checkQuery(context, new Selection.OfEvents(filters)))
                .thenMany(queryPermitted(context, filters));
    }

    /** Like {@link #query}, for a caller that has passed the query stage as part of another. */
    public Flux<Page<LoggedEvent>> queryPermitted(RequestContext context, List<Filter> filters) {
        return Flux.defer(() -> {
            Set<Long> seen = new HashSet<>();
            return Flux.fromIterable(filters).concatMap(filter -> query(context, filter, seen));
        });
    }

    private Flux<Page<LoggedEvent>> query(RequestContext context, Filter filter, Set<Long> seen) {
        // No cap for ids: clients fetch a sync's results by id, and would mistake a truncated list for a complete one.
        int limit = Math.min(
                filter.limit(), filter.ids() == null ? maxResults : filter.ids().size());
        Visibility visibility = policies.visibility(context);
        SqlBuilder sql = new SqlBuilder();
        String newest = new EventSql(sql, visibility.within(List.of(filter)), clock.instant())
                .select(filter.withLimit(limit + 1));
        AtomicInteger found = new AtomicInteger();
        List<Found> remaining = new ArrayList<>();
        Flux<List<LoggedEvent>> firstPage = sql.on(database, FIND.formatted(newest))
                .map(Found::of)
                .all()
                .filter(row -> found.incrementAndGet() <= limit && seen.add(row.seq()))
                .<LoggedEvent>handle((row, sink) -> {
                    if (row.event() == null) {
                        remaining.add(row);
                    } else {
                        sink.next(row.event());
                    }
                })
                .buffer(CHUNK_EVENTS)
                // The buffer holds one page at most, and keeps a slow reader from holding the connection.
                .onBackpressureBuffer();
        return firstPage
                .concatWith(
                        Flux.defer(() -> Flux.fromIterable(pages(remaining))).concatMap(this::fetch))
                .map(events -> new Page<>(stillVisible(events, context, visibility), false))
                .concatWith(Mono.fromSupplier(() -> new Page<>(List.of(), found.get() > limit)));
    }

    /** Emits the ids that are stored, regardless of visibility. The result must never be sent to a caller. */
    public Mono<Set<Id>> held(Collection<Id> ids) {
        SqlBuilder sql = new SqlBuilder();
        return sql.on(database, "SELECT id FROM events WHERE id = ANY (" + sql.ids(ids) + ")")
                .map(Rows::id)
                .all()
                .collect(Collectors.toSet());
    }

    /** A slow reader may get a page long after the query, and must not keep rights that it has lost meanwhile. */
    private List<LoggedEvent> stillVisible(List<LoggedEvent> events, RequestContext context, Visibility atQueryTime) {
        Visibility now = policies.visibility(context);
        return now.equals(atQueryTime)
                ? events
                : events.stream().filter(event -> now.allows(event.event())).toList();
    }

    private Mono<List<LoggedEvent>> fetch(List<Id> ids) {
        return Rows.page(database.sql(FETCH).bind("ids", ByteaArray.ofIds(ids)).map(EventQueries::event));
    }

    private static List<List<Id>> pages(List<Found> rows) {
        List<List<Id>> pages = new ArrayList<>();
        long bytes = PAGE_BYTES;
        for (Found row : rows) {
            if (bytes >= PAGE_BYTES) {
                pages.add(new ArrayList<>());
                bytes = 0;
            }
            pages.get(pages.size() - 1).add(row.id());
            bytes += row.length();
        }
        return pages;
    }

    public static LoggedEvent event(Readable row) {
        return new LoggedEvent(Rows.number(row, "seq"), Rows.bytes(row, "json"));
    }
}
