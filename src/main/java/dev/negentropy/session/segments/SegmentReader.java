package dev.negentropy.session.segments;

import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Bucket;
import dev.negentropy.protocol.Fingerprint;
import dev.negentropy.protocol.IdSum;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.MessageOutline;
import dev.negentropy.protocol.Storage;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * The items of a {@link SegmentIndex}. Whole segments are answered from their totals, and anything finer blocks while it
 * reads the database. It is not thread-safe, and holds some megabytes until it is dropped.
 */
public final class SegmentReader implements Storage {

    private final SegmentIndex index;
    private final SegmentCache cache;
    private boolean cutsAtSegments;

    public SegmentReader(SegmentIndex index, SegmentFetcher fetcher) {
        this.index = index;
        this.cache = new SegmentCache(index, fetcher);
    }

    /** Lets the segments that a message asks about be fetched together. */
    public void expect(byte[] message) {
        cache.expect(MessageOutline.bounds(message));
    }

    /**
     * Lets {@link #buckets} move each cut to the nearest start of a segment, and so read nothing. That suits a party which
     * sends whatever buckets it is given, and need not send the reference's.
     */
    public void cutAtSegments() {
        cutsAtSegments = true;
    }

    @Override
    public int size() {
        return index.size();
    }

    @Override
    public Item itemAt(int item) {
        Storage.checkRange(item, item + 1, size());
        PlacedSegment segment = cache.segmentOf(item);
        return cache.itemsOf(segment).get(item - segment.first());
    }

    @Override
    public void forEach(int from, int to, Consumer<? super Item> action) {
        Storage.checkRange(from, to, size());
        int next = from;
        while (next < to) {
            List<PlacedSegment> batch = segmentsOf(next, to, SegmentCache.BATCH);
            cache.load(batch);
            for (PlacedSegment segment : batch) {
                int end = Math.min(to, segment.end());
                cache.itemsOf(segment)
                        .subList(next - segment.first(), end - segment.first())
                        .forEach(action);
                next = end;
            }
        }
    }

    @Override
    public int lowerBound(int from, int to, Bound bound) {
        Storage.checkRange(from, to, size());
        PlacedSegment segment = cache.segmentOf(bound);
        int below = segment.first();
        if (Span.ORDER.compare(bound, segment.span().end()) >= 0) {
            below = segment.end();
        } else if (segment.isDividedBy(bound) && segment.first() < to && segment.end() > from) {
            List<Item> items = cache.itemsOf(segment);
            below += Search.firstWhere(items.size(), i -> !bound.isAbove(items.get(i)));
        }
        return Math.max(from, Math.min(to, below));
    }

    @Override
    public Fingerprint fingerprint(int from, int to) {
        Storage.checkRange(from, to, size());
        IdSum sum = from == to
                ? new IdSum()
                : sumBefore(to).subtract(sumBefore(from).toId());
        return sum.fingerprint(to - from);
    }

    @Override
    public List<Bucket> buckets(int[] cuts, Bound upper) {
        Storage.checkCuts(cuts, size());
        int from = cuts[0];
        int to = cuts[cuts.length - 1];
        // A range of one or two segments has no whole one inside, so its items were fetched to find its ends.
        if (cutsAtSegments && segmentsOf(from, to, 3).size() == 3) {
            return bucketsOfSegments(cuts, upper);
        }
        cache.load(Arrays.stream(cuts, 1, cuts.length - 1)
                .flatMap(cut -> IntStream.of(cut - 1, cut))
                .mapToObj(cache::segmentOf)
                .toList());
        return Storage.super.buckets(cuts, upper);
    }

    @Override
    public boolean hasPatternedIds() {
        return index.hasPatternedIds();
    }

    private List<Bucket> bucketsOfSegments(int[] cuts, Bound upper) {
        int from = cuts[0];
        int to = cuts[cuts.length - 1];
        int earliest = cache.segmentOf(from).end();
        int latest = cache.segmentOf(to - 1).first();
        List<Bucket> buckets = new ArrayList<>();
        for (int i = 1; i < cuts.length - 1; i++) {
            int cut = Math.max(earliest, Math.min(latest, nearestStart(cuts[i])));
            if (cut > from) {
                buckets.add(new Bucket(cache.segmentOf(cut).span().start(), fingerprint(from, cut)));
                from = cut;
            }
        }
        buckets.add(new Bucket(upper, fingerprint(from, to)));
        return buckets;
    }

    private int nearestStart(int item) {
        PlacedSegment segment = cache.segmentOf(item);
        return item - segment.first() <= segment.end() - item ? segment.first() : segment.end();
    }

    /** Returns the first segments of a range that is not empty. */
    private List<PlacedSegment> segmentsOf(int from, int to, int most) {
        List<PlacedSegment> segments = new ArrayList<>();
        int next = from;
        while (next < to && segments.size() < most) {
            PlacedSegment segment = cache.segmentOf(next);
            segments.add(segment);
            next = segment.end();
        }
        return segments;
    }

    private IdSum sumBefore(int item) {
        if (item == size()) {
            return index.sumOfAll();
        }
        PlacedSegment segment = cache.segmentOf(item);
        int within = item - segment.first();
        List<Item> earlier = within == 0 ? List.of() : cache.itemsOf(segment).subList(0, within);
        return Segment.sumOf(earlier).add(segment.sumBefore());
    }
}
