package dev.negentropy.session.segments;

import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.IdSum;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A few dozen adjacent segments, packed alike in memory and in the database. It is immutable.
 *
 * <p>The bytes are the totals of the whole block, and then those of each segment. Each has a byte of flags, the start's
 * timestamp, the length of its id prefix and that prefix, the count, the sum of ids and the hash of items.
 */
public final class Block {

    /** How many segments a new block has. The last of those that are cut together has up to twice as many. */
    static final int SEGMENTS = 32;

    private static final int PATTERNED = 1;
    private static final int STALE = 2;
    private static final int MOST_SEGMENT_BYTES = 1 + Long.BYTES + 1 + Id.BYTES + Integer.BYTES + Id.BYTES + Long.BYTES;
    private static final int OBJECT_BYTES = 220;

    private final byte[] packed;
    private final Segment totals;

    private Block(byte[] packed) {
        this.packed = packed;
        this.totals = unpack(ByteBuffer.wrap(packed));
    }

    /** Takes what {@link #toBytes} gave, without copying it. */
    public static Block fromBytes(byte[] packed) {
        return new Block(packed);
    }

    /** Packs one or more adjacent segments, and joins neighbours that have become small. */
    static Block of(List<Segment> segments) {
        List<Segment> joined = new ArrayList<>();
        for (Segment segment : segments) {
            int last = joined.size() - 1;
            if (last >= 0 && joined.get(last).canJoin(segment)) {
                joined.set(last, joined.get(last).join(segment));
            } else {
                joined.add(segment);
            }
        }
        ByteBuffer buffer = ByteBuffer.allocate((joined.size() + 1) * MOST_SEGMENT_BYTES);
        pack(totalsOf(joined), buffer);
        joined.forEach(segment -> pack(segment, buffer));
        return new Block(Arrays.copyOf(buffer.array(), buffer.position()));
    }

    /** Returns the block's own array, which must not be changed. */
    public byte[] toBytes() {
        return packed;
    }

    public Bound start() {
        return totals.start();
    }

    /** Tells whether {@link Recut} must read some of its items before it can be used. */
    public boolean isStale() {
        return totals.stale();
    }

    /** Tells whether the block is empty, and the one before it can take over its span. */
    public boolean isRedundant() {
        return totals.count() == 0 && !isStale() && Span.ORDER.compare(start(), Span.ALL.start()) > 0;
    }

    /** Applies changes that lie within this block, in the order of their items. */
    public Block after(List<Change> changes) {
        List<Segment> segments = segments();
        Changes.forEachPart(changes, segments, Segment::start, Segment::after);
        return of(segments);
    }

    Segment totals() {
        return totals;
    }

    List<Segment> segments() {
        ByteBuffer buffer = ByteBuffer.wrap(packed);
        List<Segment> all = new ArrayList<>(2 * SEGMENTS);
        while (buffer.hasRemaining()) {
            all.add(unpack(buffer));
        }
        return all.subList(1, all.size());
    }

    long bytes() {
        return OBJECT_BYTES + (long) packed.length;
    }

    private static Segment totalsOf(List<Segment> segments) {
        IdSum sum = new IdSum();
        segments.forEach(segment -> sum.add(segment.idSum()));
        return new Segment(
                segments.get(0).start(),
                segments.stream().mapToInt(Segment::count).sum(),
                sum.toId(),
                segments.stream().mapToLong(Segment::itemHash).sum(),
                segments.stream().anyMatch(Segment::patterned),
                segments.stream().anyMatch(Segment::stale));
    }

    private static void pack(Segment segment, ByteBuffer buffer) {
        Bound start = segment.start();
        buffer.put((byte) ((segment.patterned() ? PATTERNED : 0) | (segment.stale() ? STALE : 0)))
                .putLong(start.timestamp())
                .put((byte) start.prefixLength())
                .put(start.prefix().toBytes(), 0, start.prefixLength())
                .putInt(segment.count())
                .put(segment.idSum().toBytes())
                .putLong(segment.itemHash());
    }

    private static Segment unpack(ByteBuffer buffer) {
        int flags = buffer.get();
        long timestamp = buffer.getLong();
        int prefixLength = buffer.get();
        byte[] prefix = new byte[Id.BYTES];
        int count = buffer.get(prefix, 0, prefixLength).getInt();
        Bound start = new Bound(timestamp, Id.of(prefix), prefixLength);
        Id idSum = new Id(buffer.getLong(), buffer.getLong(), buffer.getLong(), buffer.getLong());
        return new Segment(start, count, idSum, buffer.getLong(), (flags & PATTERNED) != 0, (flags & STALE) != 0);
    }
}
