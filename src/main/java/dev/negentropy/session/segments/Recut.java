package dev.negentropy.session.segments;

import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Item;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Schedulers;

/**
 * Reads the items of stale segments and cuts them into new ones, in little memory however many they are. The source must
 * not change meanwhile, so this runs in a snapshot, or under the lock that its writers take.
 */
public final class Recut {

    /** How many blocks' stale segments one query reads. */
    public static final int BLOCKS_AT_ONCE = 16;

    /** A block, and where the next one starts. */
    public record Extent(Block block, Bound end) {

        public Span span() {
            return new Span(block.start(), end);
        }
    }

    private record Slot(Segment segment, Span span, boolean endsBlock) {}

    /** The old segments that are not done yet. */
    private final Deque<Slot> slots = new ArrayDeque<>();

    // What is not yet part of a segment, of a block, and of the output.
    private final List<Item> items = new ArrayList<>();
    private final List<Segment> segments = new ArrayList<>();
    private final List<Block> blocks = new ArrayList<>();

    /** Where the segment of {@link #items} starts. */
    private Bound start;

    private Recut(List<Extent> extents) {
        for (Extent extent : extents) {
            List<Segment> old = extent.block().segments();
            for (int i = 0; i < old.size(); i++) {
                boolean last = i == old.size() - 1;
                Bound end = last ? extent.end() : old.get(i + 1).start();
                slots.add(new Slot(old.get(i), new Span(old.get(i).start(), end), last));
            }
        }
        this.start = slots.element().span().start();
    }

    /** Emits the blocks of all of a source's items, in order. */
    public static Flux<Block> all(ItemSource source) {
        return of(List.of(new Extent(Block.of(List.of(Segment.unread(Span.ALL.start()))), Span.ALL.end())), source);
    }

    /** Emits the blocks that replace some stale ones, in order. The first of each one's starts where it did. */
    public static Flux<Block> of(List<Extent> ascending, ItemSource source) {
        return Flux.defer(() -> {
            Recut recut = new Recut(ascending);
            return source.read(recut.requests())
                    .publishOn(Schedulers.parallel(), 1)
                    .concatMapIterable(recut::add, 1)
                    .concatWith(Flux.defer(() -> Flux.fromIterable(recut.finish())));
        });
    }

    private List<ItemSource.Request> requests() {
        return slots.stream()
                .filter(slot -> slot.segment().stale())
                .map(slot -> new ItemSource.Request(slot.span(), slot.segment().count()))
                .toList();
    }

    private List<Block> add(List<Item> chunk) {
        for (Item item : chunk) {
            while (!slots.isEmpty() && !slots.element().span().end().isAbove(item)) {
                finishSlot();
            }
            Slot slot = slots.peek();
            if (slot != null && slot.segment().stale() && slot.span().contains(item)) {
                add(item);
            }
        }
        return takeBlocks();
    }

    private List<Block> finish() {
        while (!slots.isEmpty()) {
            finishSlot();
        }
        return takeBlocks();
    }

    /** A segment is cut off only once as many items follow it, so that no tiny one is left at the end. */
    private void add(Item item) {
        items.add(item);
        if (items.size() == 2 * Segment.ITEMS) {
            List<Item> first = items.subList(0, Segment.ITEMS);
            add(Segment.of(start, first));
            start = Bound.between(items.get(Segment.ITEMS - 1), items.get(Segment.ITEMS));
            first.clear();
        }
    }

    private void add(Segment segment) {
        segments.add(segment);
        if (segments.size() == 2 * Block.SEGMENTS) {
            finishBlock(segments.subList(0, Block.SEGMENTS));
        }
    }

    private void finishSlot() {
        Slot slot = slots.remove();
        add(slot.segment().stale() ? Segment.of(start, items) : slot.segment());
        items.clear();
        if (slot.endsBlock()) {
            finishBlock(segments);
        }
        if (!slots.isEmpty()) {
            start = slots.element().span().start();
        }
    }

    private void finishBlock(List<Segment> taken) {
        blocks.add(Block.of(taken));
        taken.clear();
    }

    private List<Block> takeBlocks() {
        List<Block> taken = List.copyOf(blocks);
        blocks.clear();
        return taken;
    }
}
