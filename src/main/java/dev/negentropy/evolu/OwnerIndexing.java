package dev.negentropy.evolu;

import dev.negentropy.database.Transactions;
import dev.negentropy.protocol.IdSum;
import dev.negentropy.protocol.Item;
import dev.negentropy.session.Index;
import dev.negentropy.session.IndexSource;
import dev.negentropy.session.MemoryClaim;
import dev.negentropy.session.VersionedIndex;
import dev.negentropy.sets.store.RecordRows;
import dev.negentropy.sets.store.SetLog;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.sets.store.SetRow;
import java.util.HexFormat;
import java.util.List;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * Builds a {@link ChangeIndex} from an owner's set, and keeps it current from the set's log.
 *
 * <p>It follows only the addition of changes. After anything else (a deletion, a key, a new set under the same name, a
 * restore) the index is loaded again.
 */
@Component
class OwnerIndexing {

    private final DatabaseClient database;
    private final Transactions transactions;
    private final OwnerTable owners;
    private final SetLog changes;

    OwnerIndexing(DatabaseClient database, Transactions transactions, OwnerTable owners, SetLog changes) {
        this.database = database;
        this.transactions = transactions;
        this.owners = owners;
        this.changes = changes;
    }

    IndexSource source(SetName name) {
        return new Source(this, name);
    }

    private Mono<VersionedIndex> load(SetName name, MemoryClaim memory) {
        return transactions.snapshot(owners.find(name)
                .switchIfEmpty(Mono.error(name::notFound))
                .flatMap(owner -> {
                    SetRow set = owner.set();
                    memory.forItems(set.size());
                    return RecordRows.allItems(database, set.id())
                            .publishOn(Schedulers.parallel(), 1)
                            .collect(() -> new Extension(owner, ChangeIndex.EMPTY), Extension::add)
                            .filter(all -> all.totalsBefore() == totals(set.id(), new IdSum(), 0))
                            .switchIfEmpty(Mono.error(set::inconsistent))
                            .map(Extension::result);
                }));
    }

    private Mono<VersionedIndex> catchUp(SetName name, VersionedIndex known, MemoryClaim memory) {
        return owners.find(name)
                .flatMap(owner -> {
                    memory.forEdits(known.items(), Math.max(0, owner.set().version() - known.version()));
                    return changes.read(owner.set(), known.position(), SetLog.INDEX_PAGE_ENTRIES)
                            .publishOn(Schedulers.parallel(), 1)
                            .map(OwnerIndexing::addedItems)
                            .collect(() -> new Extension(owner, new ChangeIndex(known.items())), Extension::add);
                })
                .filter(added -> added.totalsBefore() == known.log())
                .map(Extension::result)
                .onErrorComplete(error -> error instanceof NeedsReload || SetLog.isBroken(error));
    }

    private static List<Item> addedItems(List<SetLog.Entry> entries) {
        List<Item> items =
                entries.stream().flatMap(entry -> entry.items().stream()).toList();
        if (!entries.stream().allMatch(SetLog.Entry::added)
                || items.stream().anyMatch(item -> item.timestamp() == KeyHash.RECORD_TIMESTAMP)) {
            throw new NeedsReload();
        }
        return items;
    }

    /** Returns a hash of a set's identity, size and sum of ids. An index keeps it, to be checked before each use. */
    private static long totals(long setId, IdSum sum, long size) {
        return setId ^ HexFormat.fromHexDigitsToLong(sum.fingerprint(size).toHex(), 0, 16);
    }

    /** An index with records added, which are taken out of the set's totals to find what those were before. */
    private static final class Extension {
        private final Owner owner;
        private final IdSum sumBefore;
        private long sizeBefore;
        private ChangeIndex index;

        Extension(Owner owner, ChangeIndex index) {
            this.owner = owner;
            this.index = index;
            this.sumBefore = owner.set().sumOfIds();
            this.sizeBefore = owner.set().size();
        }

        void add(List<Item> items) {
            items.forEach(item -> sumBefore.subtract(item.id()));
            sizeBefore -= items.size();
            index = index.with(owner.changesAmong(items));
        }

        long totalsBefore() {
            return totals(owner.set().id(), sumBefore, sizeBefore);
        }

        VersionedIndex result() {
            SetRow set = owner.set();
            return new VersionedIndex(
                    new Index.InMemory(index.items()), totals(set.id(), set.sumOfIds(), set.size()), set.position());
        }
    }

    private static final class NeedsReload extends RuntimeException {
        NeedsReload() {
            super(null, null, false, false);
        }
    }

    private record Source(OwnerIndexing indexing, SetName name) implements IndexSource {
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
