package dev.negentropy.sets;

import dev.negentropy.database.Transactions;
import dev.negentropy.index.LiveIndex;
import dev.negentropy.protocol.Item;
import dev.negentropy.session.Index;
import dev.negentropy.session.IndexSource;
import dev.negentropy.session.MemoryClaim;
import dev.negentropy.session.VersionedIndex;
import dev.negentropy.session.segments.SegmentIndex;
import dev.negentropy.sets.store.PatternedIds;
import dev.negentropy.sets.store.RecordItems;
import dev.negentropy.sets.store.RecordRows;
import dev.negentropy.sets.store.SetLog;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.sets.store.SetRow;
import dev.negentropy.sets.store.SetTable;
import dev.negentropy.sets.store.StoredSums;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Builds a set's index, in memory if it fits and otherwise of segments, and keeps it current from the set's log. */
@Component
class SetIndexing {

    private static final Logger log = LoggerFactory.getLogger(SetIndexing.class);

    private final DatabaseClient database;
    private final Transactions transactions;
    private final SetTable sets;
    private final SetLog changes;
    private final StoredSums sums;
    private final PatternedIds patternedIds;

    SetIndexing(
            DatabaseClient database,
            Transactions transactions,
            SetTable sets,
            SetLog changes,
            StoredSums sums,
            PatternedIds patternedIds) {
        this.database = database;
        this.transactions = transactions;
        this.sets = sets;
        this.changes = changes;
        this.sums = sums;
        this.patternedIds = patternedIds;
    }

    IndexSource source(SetName name) {
        return new Source(this, name);
    }

    private Mono<VersionedIndex> load(SetName name, MemoryClaim memory) {
        return transactions
                .snapshot(sets.require(name)
                        .zipWhen(set -> (memory.isPossible(set.size())
                                        ? readItems(set, memory)
                                        : readSegments(set, memory))
                                .switchIfEmpty(Mono.error(set::inconsistent))))
                .flatMap(loaded -> versioned(loaded.getT2(), loaded.getT1()));
    }

    private Mono<Index> readItems(SetRow set, MemoryClaim memory) {
        memory.forItems(set.size());
        return RecordRows.allItems(database, set.id())
                .publishOn(Schedulers.parallel(), 1)
                .collect(LiveIndex::loader, (loader, items) -> items.forEach(loader::append))
                .mapNotNull(loader -> checked(new Index.InMemory(loader.build()), set));
    }

    private Mono<Index> readSegments(SetRow set, MemoryClaim memory) {
        memory.forSegmentsOf(set.size());
        return sums.load(set)
                .mapNotNull(segments -> checked(inDatabase(segments, set), set))
                .switchIfEmpty(
                        SegmentIndex.scan(items(set)).mapNotNull(segments -> checked(inDatabase(segments, set), set)));
    }

    /** Examining a large index for the first time takes a while, so that is kept off the event loop. */
    private Mono<VersionedIndex> versioned(Index index, SetRow set) {
        return Mono.fromSupplier(index::hasPatternedIds)
                .subscribeOn(Schedulers.parallel())
                .flatMap(found -> patternedIds.save(set, found))
                .thenReturn(new VersionedIndex(index, set.id(), set.position()));
    }

    private Mono<VersionedIndex> catchUp(SetName name, VersionedIndex known, MemoryClaim memory) {
        return find(name, known)
                .flatMap(set -> {
                    if (set.position().equals(known.position())) {
                        return Mono.justOrEmpty(checked(known.index(), set)).map(same -> known);
                    }
                    if (!memory.suits(known.index(), set.size())) {
                        return Mono.empty();
                    }
                    return known.index() instanceof Index.InDatabase index
                            ? replaySegments(name, known, index.segments(), memory)
                            : replayItems(known, set, memory);
                })
                .doOnError(
                        SetLog.Rewound.class,
                        rewound -> log.warn(
                                "The database has lost changes to the set {}. Its index is discarded", name.text()))
                .onErrorComplete(SetLog::isBroken);
    }

    private Mono<SetRow> find(SetName name, VersionedIndex known) {
        return sets.find(name.text()).filter(set -> set.id() == known.log());
    }

    private Mono<VersionedIndex> replayItems(VersionedIndex known, SetRow set, MemoryClaim memory) {
        memory.forEdits(known.items(), Math.max(0, set.version() - known.version()));
        return changes.read(set, known.position(), SetLog.INDEX_PAGE_ENTRIES)
                .publishOn(Schedulers.parallel(), 1)
                .reduce(known.items(), SetIndexing::apply)
                .mapNotNull(items -> checked(new Index.InMemory(items), set))
                .flatMap(index -> versioned(index, set));
    }

    /** Segments that have grown are read again, so the records must be of the same moment as the set's row. */
    private Mono<VersionedIndex> replaySegments(
            SetName name, VersionedIndex known, SegmentIndex segments, MemoryClaim memory) {
        return transactions
                .snapshot(find(name, known).zipWhen(set -> {
                    memory.forEdits(segments, Math.max(0, set.version() - known.version()));
                    return segments.after(changes.changes(set, known.position()), items(set))
                            .mapNotNull(edited -> checked(inDatabase(edited, set), set));
                }))
                .flatMap(replayed -> versioned(replayed.getT2(), replayed.getT1()));
    }

    /** Neighbouring entries of one kind make one edit, so that each node is copied once for all of them. */
    private static LiveIndex apply(LiveIndex before, List<SetLog.Entry> entries) {
        LiveIndex index = before;
        List<Item> items = new ArrayList<>();
        for (int i = 0; i < entries.size(); i++) {
            boolean added = entries.get(i).added();
            items.addAll(entries.get(i).items());
            if (i + 1 == entries.size() || entries.get(i + 1).added() != added) {
                index = added ? index.with(items) : index.without(items);
                items.clear();
            }
        }
        return index;
    }

    private Index inDatabase(SegmentIndex segments, SetRow set) {
        return new Index.InDatabase(segments, items(set), set.version());
    }

    private RecordItems items(SetRow set) {
        return new RecordItems(database, set.id());
    }

    /** A wrong index would report success while missing something, so none is used without this check. */
    private static @Nullable Index checked(Index index, SetRow set) {
        if (index.fingerprint().equals(set.fingerprint())) {
            return index;
        }
        log.warn("An index of the set {} does not match the database, and is discarded", set.name());
        return null;
    }

    private record Source(SetIndexing indexing, SetName name) implements IndexSource {

        @Override
        public Mono<VersionedIndex> load(MemoryClaim memory) {
            return indexing.load(name, memory);
        }

        @Override
        public Mono<VersionedIndex> catchUp(VersionedIndex known, MemoryClaim memory) {
            return indexing.catchUp(name, known, memory);
        }
    }
}
