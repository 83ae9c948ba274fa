package dev.negentropy.sets;

import dev.negentropy.database.Transactions;
import dev.negentropy.index.LiveIndex;
import dev.negentropy.protocol.Item;
import dev.negentropy.session.IndexSource;
import dev.negentropy.session.MemoryClaim;
import dev.negentropy.session.VersionedIndex;
import dev.negentropy.sets.store.PatternedIds;
import dev.negentropy.sets.store.RecordRows;
import dev.negentropy.sets.store.SetLog;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.sets.store.SetRow;
import dev.negentropy.sets.store.SetTable;
import java.util.ArrayList;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Builds a set's index from its records, and keeps it current from its log. */
@Component
class SetIndexing {

    private static final Logger log = LoggerFactory.getLogger(SetIndexing.class);

    private static final int LOG_PAGE_ENTRIES = 64;

    private final DatabaseClient database;
    private final Transactions transactions;
    private final SetTable sets;
    private final SetLog changes;
    private final PatternedIds patternedIds;

    SetIndexing(
            DatabaseClient database,
            Transactions transactions,
            SetTable sets,
            SetLog changes,
            PatternedIds patternedIds) {
        this.database = database;
        this.transactions = transactions;
        this.sets = sets;
        this.changes = changes;
        this.patternedIds = patternedIds;
    }

    IndexSource source(SetName name) {
        return new Source(this, name);
    }

    private Mono<VersionedIndex> load(SetName name, MemoryClaim memory) {
        return transactions
                .snapshot(sets.require(name).zipWhen(set -> read(set, memory)))
                .flatMap(loaded -> versioned(loaded.getT2(), loaded.getT1()));
    }

    private Mono<LiveIndex> read(SetRow set, MemoryClaim memory) {
        memory.forItems(set.size());
        return RecordRows.allItems(database, set.id())
                .publishOn(Schedulers.parallel(), 1)
                .collect(LiveIndex::loader, (loader, items) -> items.forEach(loader::append))
                .map(LiveIndex.Loader::build)
                .filter(index -> matches(index, set))
                .switchIfEmpty(Mono.error(set::inconsistent));
    }

    /** Examining a large index for the first time takes a while, so that is kept off the event loop. */
    private Mono<VersionedIndex> versioned(LiveIndex index, SetRow set) {
        return Mono.fromSupplier(index::hasPatternedIds)
                .subscribeOn(Schedulers.parallel())
                .flatMap(found -> patternedIds.save(set, found))
                .thenReturn(new VersionedIndex(index, set.id(), set.position()));
    }

    private Mono<VersionedIndex> catchUp(SetName name, VersionedIndex known, MemoryClaim memory) {
        return sets.find(name.text())
                .filter(set -> set.id() == known.log())
                .flatMap(set -> replay(known, set, memory)
                        .filter(index -> matches(index, set))
                        .flatMap(index ->
                                set.position().equals(known.position()) ? Mono.just(known) : versioned(index, set)))
                .doOnError(
                        SetLog.Rewound.class,
                        rewound -> log.warn(
                                "The database has lost changes to the set {}. Its index is discarded", name.text()))
                .onErrorComplete(error -> error instanceof SetLog.Trimmed || error instanceof SetLog.Rewound);
    }

    private Mono<LiveIndex> replay(VersionedIndex known, SetRow set, MemoryClaim memory) {
        if (set.position().equals(known.position())) {
            return Mono.just(known.index());
        }
        memory.forEdits(known.index(), Math.max(0, set.version() - known.version()));
        return changes.read(set, known.position(), LOG_PAGE_ENTRIES)
                .publishOn(Schedulers.parallel(), 1)
                .reduce(known.index(), SetIndexing::apply);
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

    /** A wrong index would report success while missing something, so none is used without this check. */
    private static boolean matches(LiveIndex index, SetRow set) {
        boolean matches = index.fingerprint(0, index.size()).equals(set.fingerprint());
        if (!matches) {
            log.warn("An index of the set {} does not match the database, and is discarded", set.name());
        }
        return matches;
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
