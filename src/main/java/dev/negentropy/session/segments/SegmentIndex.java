package dev.negentropy.session.segments;

import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Fingerprint;
import dev.negentropy.protocol.IdSum;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The totals of all of a source's segments. It is immutable, and an edited copy shares the blocks that stay the same. */
public final class SegmentIndex {

    /** A segment takes about 60 bytes. */
    private static final int ITEMS_PER_BYTE = 2;

    /** What the index itself keeps for each block. */
    private static final int ENTRY_BYTES = 2 * Integer.BYTES + IdSum.LIMBS * Long.BYTES;

    private final List<Block> blocks;

    // Of all the items before each block, and then of all.
    private final int[] countsBefore;
    private final long[] sumsBefore;

    private final boolean patterned;
    private final long bytes;

    private SegmentIndex(List<Block> blocks) {
        this.blocks = blocks;
        this.countsBefore = new int[blocks.size() + 1];
        this.sumsBefore = new long[(blocks.size() + 1) * IdSum.LIMBS];
        IdSum sum = new IdSum();
        for (int i = 0; i < blocks.size(); i++) {
            Segment totals = blocks.get(i).totals();
            countsBefore[i + 1] = Math.addExact(countsBefore[i], totals.count());
            sum.add(totals.idSum()).store(sumsBefore, (i + 1) * IdSum.LIMBS);
        }
        this.patterned = blocks.stream().anyMatch(block -> block.totals().patterned());
        this.bytes = bytesOf(block -> true);
    }

    /** Takes all of a source's blocks, in order. */
    public static SegmentIndex of(List<Block> blocks) {
        return new SegmentIndex(
                blocks.stream().filter(block -> !block.isRedundant()).toList());
    }

    /** Reads all of a source's items, which must not change meanwhile. */
    public static Mono<SegmentIndex> scan(ItemSource source) {
        return Recut.all(source).collectList().map(SegmentIndex::of);
    }

    /** Estimates the memory that an index of so many items takes. */
    public static long bytesFor(long items) {
        return items / ITEMS_PER_BYTE;
    }

    /** Emits the index after all the changes that lead to the source's present state, which must not change meanwhile. */
    public Mono<SegmentIndex> after(Flux<List<Change>> changes, ItemSource source) {
        return changes.<List<Block>>collect(
                        () -> new ArrayList<>(blocks),
                        (edited, page) -> Changes.forEachPart(Changes.sorted(page), edited, Block::start, Block::after))
                .flatMap(edited -> recut(edited, source))
                .map(SegmentIndex::of);
    }

    private static Mono<List<Block>> recut(List<Block> blocks, ItemSource source) {
        Stream<Recut.Extent> stale = IntStream.range(0, blocks.size())
                .filter(i -> blocks.get(i).isStale())
                .mapToObj(i -> new Recut.Extent(blocks.get(i), endOf(blocks, i)));
        return Flux.fromStream(stale)
                .buffer(Recut.BLOCKS_AT_ONCE)
                .concatMap(extents -> Recut.of(extents, source))
                .concatWith(Flux.fromIterable(blocks).filter(block -> !block.isStale()))
                .collectSortedList(Comparator.comparing(Block::start, Span.ORDER));
    }

    public int size() {
        return countsBefore[blocks.size()];
    }

    public Fingerprint fingerprint() {
        return sumOfAll().fingerprint(size());
    }

    public boolean hasPatternedIds() {
        return patterned;
    }

    public long bytes() {
        return bytes;
    }

    /** Returns the memory that this index keeps in use beyond what the other does. */
    public long bytesNotSharedWith(SegmentIndex other) {
        Set<Block> shared = new HashSet<>(other.blocks);
        return bytesOf(block -> !shared.contains(block));
    }

    IdSum sumOfAll() {
        return sumBefore(blocks.size());
    }

    /** Returns the number of the block that holds an item. */
    int blockOf(int index) {
        return Search.firstWhere(blocks.size(), block -> countsBefore[block + 1] > index);
    }

    int blockOf(Bound bound) {
        return Search.firstWhere(
                        blocks.size(),
                        block -> Span.ORDER.compare(blocks.get(block).start(), bound) > 0)
                - 1;
    }

    /** Unpacks a block. */
    List<PlacedSegment> segmentsOf(int block) {
        List<Segment> segments = blocks.get(block).segments();
        List<PlacedSegment> placed = new ArrayList<>(segments.size());
        int first = countsBefore[block];
        IdSum sum = sumBefore(block);
        for (int i = 0; i < segments.size(); i++) {
            Segment segment = segments.get(i);
            Bound end = i + 1 < segments.size() ? segments.get(i + 1).start() : endOf(blocks, block);
            placed.add(new PlacedSegment(segment, new Span(segment.start(), end), first, sum.toId()));
            first += segment.count();
            sum.add(segment.idSum());
        }
        return placed;
    }

    private IdSum sumBefore(int block) {
        return new IdSum().add(sumsBefore, block * IdSum.LIMBS);
    }

    private long bytesOf(Predicate<Block> counted) {
        return (long) ENTRY_BYTES * blocks.size()
                + blocks.stream().filter(counted).mapToLong(Block::bytes).sum();
    }

    private static Bound endOf(List<Block> blocks, int block) {
        return block + 1 < blocks.size() ? blocks.get(block + 1).start() : Span.ALL.end();
    }
}
