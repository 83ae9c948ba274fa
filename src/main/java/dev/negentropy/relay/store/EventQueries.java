package dev.negentropy.relay.store;

import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Selection;
import dev.negentropy.access.Visibility;
import dev.negentropy.access.enforcement.Policies;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.access.rules.RuleStore;
import dev.negentropy.database.ByteaArray;
import dev.negentropy.database.Page;
import dev.negentropy.database.Rows;
import dev.negentropy.nostr.Filter;
import dev.negentropy.protocol.Id;
import dev.negentropy.relay.search.SearchIndex;
import dev.negentropy.relay.sql.EventSql;
import dev.negentropy.relay.sql.SqlBuilder;
import io.r2dbc.spi.Readable;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Finds the stored events that a caller may see. */
@Service
public class EventQueries {

    private static final int PAGE_BYTES = 1 << 20;

    /** By id: after a restore or a failover, a seq may belong to another event, which the caller may not see. */
    private static final String FETCH = """
            SELECT e.seq, e.json
            FROM unnest(:ids::bytea[]) WITH ORDINALITY AS asked (id, n),
                 LATERAL (SELECT seq, json FROM events WHERE id = asked.id OFFSET 0) AS e
            ORDER BY n""";

    private final DatabaseClient database;
    private final Policies policies;
    private final RuleStore rules;
    private final SearchIndex search;
    private final Clock clock;
    private final int maxResults;

    /** Applies a limit to rows that come newest first, one more than it allows, and notes where it fell. */
    private static final class Cut {

        final int limit;
        long lastSecond = -1;
        int beforeLastSecond;
        boolean splitsSecond;
        private int rows;

        Cut(int limit) {
            this.limit = limit;
        }

        boolean admits(long createdAt) {
            if (rows++ == limit) {
                splitsSecond = createdAt == lastSecond;
                return false;
            }
            if (createdAt != lastSecond) {
                lastSecond = createdAt;
                beforeLastSecond = rows - 1;
            }
            return true;
        }

        boolean leftSome() {
            return rows > limit;
        }
    }

    EventQueries(
            DatabaseClient database,
            Policies policies,
            RuleStore rules,
            SearchIndex search,
            RelaySettings settings,
            Clock clock) {

        this.database = database;
        this.policies = policies;
        this.rules = rules;
        this.search = search;
        this.clock = clock;
        this.maxResults = settings.limits().results();
    }

    /**
     * Emits each matching event once: filter by filter, and newest first. A filter's last page has {@code more} if its
     * own limit or the relay's cut the result short. No connection is held between pages.
     */
    public Flux<Page<LoggedEvent>> query(RequestContext context, List<Filter> filters) {
        return Mono.fromRunnable(() -> policies.checkQuery(context, new Selection.OfEvents(filters)))
                .thenMany(queryPermitted(context, filters, false));
    }

    /**
     * Like {@link #query}, for a caller that has passed the query stage as part of another.
     *
     * @param wholeSeconds whether to go past a filter's limit, up to the relay's, to the end of the last second (NIP-67)
     */
    public Flux<Page<LoggedEvent>> queryPermitted(RequestContext context, List<Filter> filters, boolean wholeSeconds) {
        return search.requireComplete(filters).thenMany(Flux.defer(() -> {
            Set<Long> seen = new HashSet<>();
            CurrentVisibility visibility = new CurrentVisibility(policies, rules, context);
            return Flux.fromIterable(search.narrow(filters))
                    .concatMap(filter -> query(visibility, filter, seen, wholeSeconds));
        }));
    }

    private Flux<Page<LoggedEvent>> query(
            CurrentVisibility visibility, Filter filter, Set<Long> seen, boolean wholeSeconds) {
        // No cap for ids: clients fetch a sync's results by id, and would mistake a truncated list for a complete one.
        int cap = filter.ids() == null ? maxResults : filter.ids().size();
        Cut cut = new Cut(Math.min(filter.limit(), cap));
        return newest(visibility, filter, seen, cut).concatWith(Flux.defer(() -> {
            if (!wholeSeconds || !cut.splitsSecond || cut.limit == cap) {
                return end(cut.leftSome());
            }
            Cut ties = new Cut(cap - cut.beforeLastSecond);
            Cut older = new Cut(0);
            return newest(visibility, filter.withTimes(cut.lastSecond, cut.lastSecond), seen, ties)
                    .concatWith(newest(visibility, filter.withTimes(filter.since(), cut.lastSecond - 1), seen, older))
                    .concatWith(Flux.defer(() -> end(ties.leftSome() || older.leftSome())));
        }));
    }

    private static Mono<Page<LoggedEvent>> end(boolean more) {
        return Mono.just(new Page<>(List.of(), more));
    }

    /** Emits the newest events up to the cut, less those that have been seen. */
    private Flux<Page<LoggedEvent>> newest(CurrentVisibility current, Filter filter, Set<Long> seen, Cut cut) {
        Visibility visibility = current.get();
        SqlBuilder sql = new SqlBuilder();
        String newest = new EventSql(sql, visibility.within(List.of(filter)), clock.instant())
                .select(filter.withLimit(cut.limit + 1));
        return Rows.onDemand(sql.on(database, FoundEvent.pack(newest, PAGE_BYTES))
                        .map(FoundEvent::unpack)
                        .one())
                .flatMapMany(found -> read(found.stream()
                        .filter(row -> cut.admits(row.createdAt()) && seen.add(row.seq()))
                        .toList()))
                .map(events -> new Page<>(stillVisible(events, current.get(), visibility), false));
    }

    /** Emits the events that came with their JSON, and then fetches the others page by page. */
    private Flux<List<LoggedEvent>> read(List<FoundEvent> found) {
        List<LoggedEvent> firstPage = new ArrayList<>(found.size());
        List<FoundEvent> remaining = new ArrayList<>();
        for (FoundEvent row : found) {
            if (row.event() == null) {
                remaining.add(row);
            } else {
                firstPage.add(row.event());
            }
        }
        return Mono.just(firstPage)
                .filter(page -> !page.isEmpty())
                .concatWith(Flux.fromIterable(pages(remaining)).concatMap(this::fetch));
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
    private static List<LoggedEvent> stillVisible(List<LoggedEvent> events, Visibility now, Visibility atQueryTime) {
        return now.equals(atQueryTime)
                ? events
                : events.stream().filter(event -> now.allows(event.event())).toList();
    }

    private Mono<List<LoggedEvent>> fetch(List<Id> ids) {
        return Rows.page(database.sql(FETCH).bind("ids", ByteaArray.ofIds(ids)).map(EventQueries::event));
    }

    private static List<List<Id>> pages(List<FoundEvent> rows) {
        List<List<Id>> pages = new ArrayList<>();
        long bytes = PAGE_BYTES;
        for (FoundEvent row : rows) {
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
