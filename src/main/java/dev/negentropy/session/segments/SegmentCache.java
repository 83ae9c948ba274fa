package dev.negentropy.session.segments;

import static java.util.Objects.requireNonNull;

import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Item;
import java.util.Collections;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * The segments that one reader has used lately. A round can need all the items there are, so they are fetched in batches:
 * the first segment that is missing, and with it those that the message's next bounds lie in.
 */
final class SegmentCache {

    /** The most segments that one query reads. */
    static final int BATCH = 512;

    private static final int BLOCKS_KEPT = 64;

    private final SegmentIndex index;
    private final SegmentFetcher fetcher;

    private final Map<Integer, List<PlacedSegment>> blocks = recentlyUsed(BLOCKS_KEPT);

    /** By the index of the first. A responder looks back a little, so the batch before the last is kept too. */
    private final Map<Integer, List<Item>> items = recentlyUsed(2 * BATCH);

    private Iterator<Bound> expected = Collections.emptyIterator();

    /** The index up to which the segments of expected bounds have been fetched. */
    private int fetchedAhead;

    SegmentCache(SegmentIndex index, SegmentFetcher fetcher) {
        this.index = index;
        this.fetcher = fetcher;
    }

    /** Announces the bounds that will be looked up, in ascending order. It changes no result. */
    void expect(Iterator<Bound> bounds) {
        expected = bounds;
        fetchedAhead = 0;
    }

    PlacedSegment segmentOf(int item) {
        List<PlacedSegment> block = blocks.computeIfAbsent(index.blockOf(item), index::segmentsOf);
        return block.get(Search.firstWhere(block.size(), i -> block.get(i).end() > item));
    }

    PlacedSegment segmentOf(Bound bound) {
        List<PlacedSegment> block = blocks.computeIfAbsent(index.blockOf(bound), index::segmentsOf);
        int next = Search.firstWhere(
                block.size(), i -> Span.ORDER.compare(block.get(i).span().start(), bound) > 0);
        return block.get(next - 1);
    }

    List<Item> itemsOf(PlacedSegment segment) {
        if (!items.containsKey(segment.first())) {
            load(List.of(segment));
        }
        return requireNonNull(items.get(segment.first()));
    }

    /** Fetches those of the segments that are missing, up to a batch, in one query. */
    void load(List<PlacedSegment> segments) {
        SortedMap<Integer, PlacedSegment> batch = new TreeMap<>();
        segments.stream().limit(BATCH).forEach(segment -> addIfMissing(segment, batch));
        if (batch.isEmpty()) {
            return;
        }
        if (batch.lastKey() >= fetchedAhead) {
            addExpected(batch);
        }
        items.putAll(fetcher.fetch(List.copyOf(batch.values())));
    }

    private void addExpected(SortedMap<Integer, PlacedSegment> batch) {
        while (batch.size() < BATCH && expected.hasNext()) {
            Bound bound = expected.next();
            PlacedSegment segment = segmentOf(bound);
            if (segment.isDividedBy(bound)) {
                addIfMissing(segment, batch);
                fetchedAhead = segment.end();
            }
        }
    }

    private void addIfMissing(PlacedSegment segment, Map<Integer, PlacedSegment> batch) {
        if (!items.containsKey(segment.first())) {
            batch.put(segment.first(), segment);
        }
    }

    private static <T> Map<Integer, T> recentlyUsed(int most) {
        return new LinkedHashMap<>(16, 0.75f, true) {
            @Override
            protected boolean removeEldestEntry(Map.Entry<Integer, T> eldest) {
                return size() > most;
            }
        };
    }
}
