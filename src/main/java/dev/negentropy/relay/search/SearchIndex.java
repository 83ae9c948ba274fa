package dev.negentropy.relay.search;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.database.Rows;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.Search;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * The tables {@code event_terms} and {@code search_progress}.
 *
 * <p>Each commit indexes its own events. The progress of a kind falls behind the event log only when the kind is newly
 * searchable, or a replica that does not search it has written. Searches of it are then refused, since an incomplete
 * answer would pass for a complete one.
 */
@Component
public class SearchIndex {

    /** An event may have been deleted by a later one of the same commit. */
    private static final String ADD = """
            INSERT INTO event_terms (seq, created_at, terms)
            SELECT batch.seq, e.created_at, batch.terms::bigint[]
            FROM unnest(:seqs::bigint[], :terms::text[]) AS batch (seq, terms),
                LATERAL (SELECT created_at FROM events WHERE seq = batch.seq OFFSET 0) AS e
            ON CONFLICT (seq) DO NOTHING""";

    /** The version up to which all of some kinds are indexed. */
    private static final String PROGRESS = """
            SELECT min(coalesce((SELECT version FROM search_progress WHERE kind = wanted), 0)) AS indexed,
                   (SELECT version FROM event_log WHERE only_row) AS head
            FROM unnest(:kinds::int[]) AS wanted""";

    private static final String ADVANCE = """
            INSERT INTO search_progress (kind, version)
            SELECT wanted, :to FROM unnest(:kinds::int[]) AS wanted
            WHERE coalesce((SELECT version FROM search_progress WHERE kind = wanted), 0) BETWEEN :from AND :to
            ON CONFLICT (kind) DO UPDATE SET version = excluded.version""";

    private final DatabaseClient database;
    private final Set<Integer> kinds;

    /** The version of the event log up to which events are indexed, and the log's latest. */
    public record Progress(long indexed, long head) {

        public boolean isComplete() {
            return indexed >= head;
        }
    }

    SearchIndex(DatabaseClient database, RelaySettings settings) {
        this.database = database;
        this.kinds = settings.supports(RelaySettings.NIP_SEARCH) ? settings.searchKinds() : Set.of();
    }

    /** Returns the searchable kinds. */
    public Set<Integer> kinds() {
        return kinds;
    }

    /** Limits each filter that searches to the searchable kinds, so that stored and live events match alike. */
    public List<Filter> narrow(List<Filter> filters) {
        return filters.stream()
                .map(filter -> filter.search() == null ? filter : filter.withKinds(kindsOf(filter)))
                .toList();
    }

    /** Fails if the filters search a kind that is not fully indexed. */
    public Mono<Void> requireComplete(Collection<Filter> filters) {
        Set<Integer> searched = filters.stream()
                .filter(filter -> filter.search() != null)
                .flatMap(filter -> kindsOf(filter).stream())
                .collect(Collectors.toSet());
        return progress(searched)
                .filter(progress -> !progress.isComplete())
                .flatMap(progress -> Mono.error(new Refusal(
                        Refusal.Code.DATABASE_UNAVAILABLE,
                        "The search index is being built, and is " + 100 * progress.indexed() / progress.head()
                                + "% done. Try again shortly")));
    }

    /** Emits nothing if no kind is searchable. */
    public Mono<Progress> progress() {
        return progress(kinds);
    }

    /**
     * Indexes the events of a span of the log, within a transaction that holds the log's lock.
     *
     * @param events by seq, at least all those of the searchable kinds after {@code from} and up to {@code to}
     */
    public Mono<Void> add(long from, long to, Supplier<Map<Long, Event>> events) {
        if (kinds.isEmpty()) {
            return Mono.empty();
        }
        return Mono.defer(() -> insert(events.get()))
                .subscribeOn(Schedulers.parallel())
                .then(database.sql(ADVANCE)
                        .bind("kinds", kinds.toArray(Integer[]::new))
                        .bind("from", from)
                        .bind("to", to)
                        .then());
    }

    private Mono<Void> insert(Map<Long, Event> events) {
        List<Map.Entry<Long, Event>> searchable = events.entrySet().stream()
                .filter(entry -> kinds.contains(entry.getValue().kind()))
                .sorted(Map.Entry.comparingByKey())
                .toList();
        return searchable.isEmpty()
                ? Mono.empty()
                : database.sql(ADD)
                        .bind("seqs", searchable.stream().map(Map.Entry::getKey).toArray(Long[]::new))
                        .bind(
                                "terms",
                                searchable.stream()
                                        .map(entry -> termsOf(entry.getValue()))
                                        .toArray(String[]::new))
                        .then();
    }

    private Mono<Progress> progress(Set<Integer> wanted) {
        return wanted.isEmpty()
                ? Mono.empty()
                : database.sql(PROGRESS)
                        .bind("kinds", wanted.toArray(Integer[]::new))
                        .map(row -> new Progress(Rows.number(row, "indexed"), Rows.number(row, "head")))
                        .one();
    }

    private Set<Integer> kindsOf(Filter filter) {
        return filter.kinds() == null
                ? kinds
                : filter.kinds().stream().filter(kinds::contains).collect(Collectors.toUnmodifiableSet());
    }

    /** Returns an array literal. */
    private static String termsOf(Event event) {
        return LongStream.of(Search.termsOf(event)).mapToObj(Long::toString).collect(Collectors.joining(",", "{", "}"));
    }
}
