package dev.negentropy.relay.store;

import dev.negentropy.access.Visibility;
import dev.negentropy.database.Rows;
import dev.negentropy.database.Transactions;
import dev.negentropy.index.LiveIndex;
import dev.negentropy.nostr.Filter;
import dev.negentropy.protocol.Item;
import dev.negentropy.relay.search.SearchIndex;
import dev.negentropy.relay.sql.EventSql;
import dev.negentropy.relay.sql.SqlBuilder;
import dev.negentropy.session.Index;
import dev.negentropy.session.IndexSource;
import dev.negentropy.session.MemoryClaim;
import dev.negentropy.session.VersionedIndex;
import dev.negentropy.session.segments.Change;
import dev.negentropy.session.segments.SegmentIndex;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Builds the index of any filters, in memory if it fits and otherwise of segments, and keeps it current from the log. */
@Component
class EventIndexing {

    private static final int BATCH_ITEMS = 1 << 15;

    private final DatabaseClient database;
    private final Transactions transactions;
    private final EventLog log;
    private final Expiry expiry;
    private final SearchIndex search;

    EventIndexing(DatabaseClient database, Transactions transactions, EventLog log, Expiry expiry, SearchIndex search) {
        this.database = database;
        this.transactions = transactions;
        this.log = log;
        this.expiry = expiry;
        this.search = search;
    }

    /** The visibility is part of the source, so callers who may see different events never share an index. */
    IndexSource source(List<Filter> filters, Visibility visibility) {
        return new Source(this, Set.copyOf(search.narrow(filters)), visibility);
    }

    private Mono<VersionedIndex> load(Source source, MemoryClaim memory) {
        return expiry.headAfterPurge()
                .then(transactions.snapshot(log.head()
                        .flatMap(head -> search.requireComplete(source.filters())
                                // Without a count, an index that can never fit would evict all the others.
                                .then(memory.isPossible(head.size()) ? Mono.just(head.size()) : count(source))
                                .flatMap(most -> read(source, most, head, memory))
                                .map(index -> new VersionedIndex(index, head.position())))));
    }

    private Mono<Index> read(Source source, long mostItems, EventLog.Head head, MemoryClaim memory) {
        if (memory.isPossible(mostItems)) {
            return readItems(source, memory);
        }
        if (source.isLimited()) {
            // Segments cannot be read one by one under a limit, so this claim is made, and refused.
            memory.forItems(mostItems);
        }
        memory.forSegmentsOf(mostItems);
        return SegmentIndex.scan(items(source)).map(segments -> inDatabase(segments, source, head));
    }

    private Mono<Long> count(Source source) {
        SqlBuilder sql = new SqlBuilder();
        return sql.on(database, "SELECT count(*) FROM " + matching(source, sql))
                .map(row -> Rows.number(row, "count"))
                .one();
    }

    private Mono<Index> readItems(Source source, MemoryClaim memory) {
        SqlBuilder sql = new SqlBuilder();
        Flux<Item> items = sql.on(database, "SELECT created_at, id FROM " + matching(source, sql))
                .map(EventLog::item)
                .all();
        return edit(LiveIndex.emptyOfHashes(), items, (index, batch) -> {
                    LiveIndex grown = index.with(batch);
                    memory.forItems(grown.size() - index.size());
                    return grown;
                })
                .map(Index.InMemory::new);
    }

    private Mono<VersionedIndex> catchUp(Source source, VersionedIndex known, MemoryClaim memory) {
        return expiry.headAfterPurge().flatMap(head -> {
            if (head.position().equals(known.position())) {
                return Mono.just(known);
            }
            return source.isLimited()
                    ? Mono.empty()
                    : transactions.snapshot(
                            log.headAfter(known.position()).flatMap(now -> replay(source, known, now, memory)));
        });
    }

    private Mono<VersionedIndex> replay(Source source, VersionedIndex known, EventLog.Head head, MemoryClaim memory) {
        long behind = head.position().version() - known.version();
        // Replaying reads every change, matching or not. Far enough behind, reading only what matches is less work.
        boolean worthwhile = behind <= known.index().size() + (long) BATCH_ITEMS;
        if (known.version() < head.trimmedVersion() || !worthwhile) {
            return Mono.empty();
        }
        SqlBuilder sql = new SqlBuilder();
        Flux<Item> added = sql.on(
                        database,
                        "SELECT created_at, id FROM events e WHERE seq > " + sql.bind(known.version()) + " AND "
                                + new EventSql(sql, source.visibility(), null).condition(source.filters()))
                .map(EventLog::item)
                .all();
        Flux<Item> removed = log.removedAfter(known.version());
        Mono<Index> replayed = known.index() instanceof Index.InDatabase index
                ? replaySegments(index.segments(), removed, added, source, memory)
                        .map(segments -> inDatabase(segments, source, head))
                : replayItems(known.items(), removed, added, memory);
        return search.requireComplete(source.filters())
                .then(replayed)
                .filter(index -> memory.suits(index, index.size()))
                .map(index -> new VersionedIndex(index, head.position()));
    }

    /** Removals go first: an event that was removed and then stored again is among the added. */
    private static Mono<Index> replayItems(LiveIndex known, Flux<Item> removed, Flux<Item> added, MemoryClaim memory) {
        return edit(known, removed, claiming(memory, LiveIndex::without))
                .flatMap(index -> edit(index, added, claiming(memory, LiveIndex::with)))
                .map(Index.InMemory::new);
    }

    private Mono<SegmentIndex> replaySegments(
            SegmentIndex known, Flux<Item> removed, Flux<Item> added, Source source, MemoryClaim memory) {
        Flux<List<Change>> changes = removed.map(item -> new Change(item, Change.Kind.POSSIBLY_REMOVED))
                .concatWith(added.map(item -> new Change(item, Change.Kind.ADDED)))
                .buffer(BATCH_ITEMS)
                .publishOn(Schedulers.parallel(), 1)
                .doOnNext(batch -> memory.forEdits(known, batch.size()));
        return known.after(changes, items(source));
    }

    private Index inDatabase(SegmentIndex segments, Source source, EventLog.Head head) {
        return new Index.InDatabase(segments, items(source), head.position().version());
    }

    private EventItems items(Source source) {
        return new EventItems(database, source.filters(), source.visibility());
    }

    private static String matching(Source source, SqlBuilder sql) {
        return "(" + new EventSql(sql, source.visibility(), null).selectDistinct(source.filters()) + ") AS found";
    }

    private static BiFunction<LiveIndex, List<Item>, LiveIndex> claiming(
            MemoryClaim memory, BiFunction<LiveIndex, List<Item>, LiveIndex> operation) {
        return (index, batch) -> {
            memory.forEdits(index, batch.size());
            return operation.apply(index, batch);
        };
    }

    private static Mono<LiveIndex> edit(
            LiveIndex start, Flux<Item> items, BiFunction<LiveIndex, List<Item>, LiveIndex> operation) {
        return items.buffer(BATCH_ITEMS).publishOn(Schedulers.parallel(), 1).reduce(start, operation);
    }

    private record Source(EventIndexing indexing, Set<Filter> filters, Visibility visibility) implements IndexSource {

        /** With a limit, a removal adds an older event to the result, and the log has no entry for that. */
        boolean isLimited() {
            return filters.stream().anyMatch(filter -> filter.limit() != Filter.NO_LIMIT);
        }

        @Override
        public Mono<VersionedIndex> load(MemoryClaim memory) {
            return indexing.load(this, memory);
        }

        @Override
        public Mono<VersionedIndex> catchUp(VersionedIndex known, MemoryClaim memory) {
            return indexing.catchUp(this, known, memory);
        }

        @Override
        public long bytes() {
            return Filter.bytes(filters);
        }
    }
}
