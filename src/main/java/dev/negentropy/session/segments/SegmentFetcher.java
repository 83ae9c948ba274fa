package dev.negentropy.session.segments;

import dev.negentropy.access.Refusal;
import dev.negentropy.database.Tenant;
import dev.negentropy.protocol.Item;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import reactor.core.publisher.Flux;

/**
 * Reads the items that segments had at an index's version, holding a connection only during a query. Items are used
 * only if they have their segment's totals, so a round sees the snapshot or fails.
 */
public final class SegmentFetcher {

    private final ItemSource source;
    private final long version;
    private final Tenant tenant;

    public SegmentFetcher(ItemSource source, long version, Tenant tenant) {
        this.source = source;
        this.version = version;
        this.tenant = tenant;
    }

    /** Blocks, and returns each segment's items by the index of the first. The segments ascend, and none is empty. */
    Map<Integer, List<Item>> fetch(List<PlacedSegment> segments) {
        Map<Integer, List<Item>> found = new HashMap<>();
        List<PlacedSegment> changed = keepMatching(segments, readNow(segments), found);
        if (!changed.isEmpty()
                && !keepMatching(changed, readThen(changed), found).isEmpty()) {
            throw new Refusal(
                    Refusal.Code.SESSION_NOT_FOUND,
                    "The data has changed since this reconciliation began, and the change log does not tell how it was."
                            + " Open a new reconciliation");
        }
        return found;
    }

    private Flux<List<Item>> readNow(List<PlacedSegment> segments) {
        return source.read(segments.stream()
                .map(segment ->
                        new ItemSource.Request(segment.span(), segment.totals().count()))
                .toList());
    }

    private Flux<List<Item>> readThen(List<PlacedSegment> segments) {
        return source.readAt(version, segments.stream().map(PlacedSegment::span).toList());
    }

    /** Keeps the items of the segments that have their totals, and returns the other segments. */
    private List<PlacedSegment> keepMatching(
            List<PlacedSegment> segments, Flux<List<Item>> query, Map<Integer, List<Item>> found) {
        Sorter sorter = new Sorter(segments);
        query.doOnNext(sorter::add).contextWrite(tenant.asContext()).blockLast();
        List<List<Item>> items = sorter.bySegment;
        List<PlacedSegment> differing = new ArrayList<>();
        for (int i = 0; i < segments.size(); i++) {
            PlacedSegment segment = segments.get(i);
            if (segment.totals().matches(items.get(i))) {
                found.put(segment.first(), items.get(i));
            } else {
                differing.add(segment);
            }
        }
        return differing;
    }

    /** Sorts ascending items into segments. One too many shows that a segment has changed, so no more are kept. */
    private static final class Sorter {

        private final List<PlacedSegment> segments;
        private final List<List<Item>> bySegment = new ArrayList<>();
        private int current;

        Sorter(List<PlacedSegment> segments) {
            this.segments = segments;
            segments.forEach(
                    segment -> bySegment.add(new ArrayList<>(segment.totals().count() + 1)));
        }

        void add(List<Item> chunk) {
            for (Item item : chunk) {
                while (current + 1 < segments.size()
                        && !segments.get(current).span().end().isAbove(item)) {
                    current++;
                }
                PlacedSegment segment = segments.get(current);
                List<Item> items = bySegment.get(current);
                if (segment.span().contains(item)
                        && items.size() <= segment.totals().count()) {
                    items.add(item);
                }
            }
        }
    }
}
