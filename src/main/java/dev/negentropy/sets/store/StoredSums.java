package dev.negentropy.sets.store;

import dev.negentropy.access.limits.Limits;
import dev.negentropy.database.LogPosition;
import dev.negentropy.protocol.Bound;
import dev.negentropy.session.MemoryClaim;
import dev.negentropy.session.segments.Block;
import dev.negentropy.session.segments.Change;
import dev.negentropy.session.segments.Changes;
import dev.negentropy.session.segments.Recut;
import dev.negentropy.session.segments.SegmentIndex;
import dev.negentropy.session.segments.Span;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Keeps the totals of each large set's segments in the database, so that its index loads without reading its records. */
@Component
public class StoredSums {

    /** The items of a smaller set are read in a fraction of a second, which is not worth slower writes. */
    private static final long LARGE_SET = 500_000;

    /** The most blocks that one statement reads or writes. */
    private static final int BATCH_BLOCKS = 256;

    private final DatabaseClient database;
    private final SumTables tables;
    private final SetLog log;
    private final long smallestSet;

    StoredSums(DatabaseClient database, SumTables tables, SetLog log, Limits limits) {
        this.database = database;
        this.tables = tables;
        this.log = log;
        this.smallestSet = Math.min(
                LARGE_SET, MemoryClaim.itemsIn(limits.indexMemoryLimit().most()) + 1);
    }

    /** Emits the set's index, or nothing if it has no sums that its log still connects to. Call it in a snapshot. */
    public Mono<SegmentIndex> load(SetRow set) {
        return tables.position(set.id())
                .flatMap(position -> tables.blocks(set.id())
                        .collectList()
                        .filter(blocks -> !blocks.isEmpty())
                        .map(SegmentIndex::of)
                        .flatMap(index -> position.equals(set.position())
                                ? Mono.just(index)
                                : index.after(log.changes(set, position), new RecordItems(database, set.id()))))
                .onErrorComplete(SetLog::isBroken);
    }

    /**
     * Brings the sums in step with a finished write, in its transaction. A set gets them when it becomes large, and keeps
     * them until it is half that size.
     */
    public Mono<Void> follow(SetWrite write) {
        SetRow before = write.before();
        SetRow after = write.after();
        if (after.equals(before) || Math.max(before.size(), after.size()) < smallestSet / 2) {
            return Mono.empty();
        }
        if (after.size() < smallestSet / 2) {
            return tables.delete(after.id());
        }
        // A set that was large already is left to the backfill, so that a small write never reads all its records.
        boolean becameLarge = before.size() < smallestSet && after.size() >= smallestSet;
        return catchUp(after).flatMap(hasSums -> becameLarge && !hasSums ? build(after) : Mono.empty());
    }

    long smallestSet() {
        return smallestSet;
    }

    /** Applies the changes that the sums lack, and emits whether the set has sums now. The caller holds its lock. */
    Mono<Boolean> catchUp(SetRow set) {
        return tables.moveTo(set)
                .flatMap(position -> replay(set, position).thenReturn(true))
                .onErrorResume(
                        SetLog::isBroken, error -> tables.delete(set.id()).thenReturn(false))
                .defaultIfEmpty(false);
    }

    /** Makes the sums from the records, unless another transaction is doing so. Call it in a snapshot, or under the set's lock. */
    Mono<Void> build(SetRow set) {
        Flux<Block> blocks = Recut.all(new RecordItems(database, set.id()));
        return tables.tryLock(set.id())
                .filter(locked -> locked)
                .flatMap(locked ->
                        tables.delete(set.id()).then(save(set, blocks)).then(tables.create(set)));
    }

    private Mono<Void> replay(SetRow set, LogPosition from) {
        SortedSet<Bound> stale = new TreeSet<>(Span.ORDER);
        Flux<Block> recut = Flux.fromIterable(stale)
                .buffer(Recut.BLOCKS_AT_ONCE)
                .concatMap(starts -> tables.blocksAt(set.id(), starts)
                        .flatMapMany(extents -> Recut.of(extents, new RecordItems(database, set.id()))));
        return log.changes(set, from)
                .concatMap(page -> Mono.just(Changes.sorted(page))
                        .expand(rest -> rest.isEmpty() ? Mono.empty() : applySome(set, rest, stale)))
                .then(save(set, recut));
    }

    /** Edits the blocks that a sample of the changes lie in, and emits the changes that lie in others. */
    private Mono<List<Change>> applySome(SetRow set, List<Change> sorted, SortedSet<Bound> stale) {
        int samples = Math.min(sorted.size(), BATCH_BLOCKS);
        List<Bound> places = IntStream.range(0, samples)
                .mapToObj(i -> Bound.at(sorted.get(i * sorted.size() / samples).item()))
                .toList();
        return tables.blocksAt(set.id(), places)
                .publishOn(Schedulers.parallel())
                .flatMap(extents -> {
                    List<Block> edited = extents.stream()
                            .map(extent -> extent.block().after(Changes.within(sorted, extent.span())))
                            .toList();
                    edited.stream().filter(Block::isStale).forEach(block -> stale.add(block.start()));
                    List<Change> rest = outside(extents, sorted);
                    return rest.size() == sorted.size()
                            ? Mono.error(set.inconsistent())
                            : tables.save(set.id(), edited).thenReturn(rest);
                });
    }

    private static List<Change> outside(List<Recut.Extent> extents, List<Change> sorted) {
        List<Change> rest = new ArrayList<>();
        Bound gapStart = Span.ALL.start();
        for (Recut.Extent extent : extents) {
            rest.addAll(Changes.within(sorted, new Span(gapStart, extent.span().start())));
            gapStart = extent.end();
        }
        rest.addAll(Changes.within(sorted, new Span(gapStart, Span.ALL.end())));
        return rest;
    }

    private Mono<Void> save(SetRow set, Flux<Block> blocks) {
        return blocks.buffer(BATCH_BLOCKS)
                .concatMap(batch -> tables.save(set.id(), batch))
                .then();
    }
}
