package dev.negentropy.session.segments;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.negentropy.database.Tenant;
import dev.negentropy.index.VectorStorage;
import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Exchange;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import dev.negentropy.protocol.Negentropy;
import dev.negentropy.protocol.Storage;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.NavigableSet;
import java.util.Random;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import reactor.core.publisher.Flux;

/** An index of segments answers as a sorted list of the same items does. */
class SegmentIndexTest {

    static IntStream seeds() {
        return IntStream.range(0, 10);
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void itAgreesWithAListThroughAnyChanges(int seed) {
        Random random = new Random(seed * 7919L);
        List<Item> pool = Items.random(random, 1 + random.nextInt(20_000)).stream()
                .sorted()
                .toList();
        Source source = new Source(sample(random, pool, random.nextDouble()));
        SegmentIndex index = SegmentIndex.scan(source).block();

        for (int step = 0; step < 6; step++) {
            assertAgrees(random, source.reader(index), VectorStorage.of(source.items), pool);

            int from = random.nextInt(pool.size());
            List<Item> stretch = pool.subList(from, Math.min(pool.size(), from + random.nextInt(pool.size()) + 1));
            List<Item> chosen = sample(random, stretch, random.nextBoolean() ? 1 : random.nextDouble());
            List<Change> changes =
                    source.change(chosen, List.of(Change.Kind.values()).get(random.nextInt(3)));
            index = index.after(Flux.fromIterable(changes).buffer(3000), source).block();
        }
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void aResponderThatCutsAtSegmentsIsExactUnderEveryFrameLimit(int seed) {
        Random random = new Random(seed * 7919L);
        List<Item> pool = Items.random(random, 1 + random.nextInt(20_000));
        List<Double> shares = List.of(1.0, 0.999, 0.99, 0.5, 0.0);
        Source source = new Source(sample(random, pool, shares.get(random.nextInt(4))));
        List<Item> client = sample(random, pool, shares.get(random.nextInt(5)));
        SegmentIndex index = SegmentIndex.scan(source).block();

        for (int limit : List.of(0, 4096, 60_000)) {
            Exchange exchange = Exchange.between(client, source.planningResponder(index, limit));

            Exchange distinct = new Exchange(
                    exchange.messages(),
                    exchange.have().stream().distinct().toList(),
                    exchange.need().stream().distinct().toList());
            distinct.assertFound(client, source.items);
        }
    }

    @Test
    void aRoundReadsItsSegmentsInFewQueries() {
        Source source = new Source(Items.numbered(0, 100_000));
        List<Item> client = sample(new Random(1), List.copyOf(source.items), 0.999);
        SegmentIndex index = SegmentIndex.scan(source).block();
        source.queries = 0;

        Exchange exchange = Exchange.between(client, source.planningResponder(index, 0));

        exchange.assertFound(client, source.items);
        assertThat(source.queries).isBetween(1, exchange.messages().size());
    }

    @Test
    void itemsThatDifferFromTheTotalsAreNeverUsedEvenIfOnlyATimestampDoes() {
        Source source = new Source(Items.numbered(0, 1000));
        SegmentIndex index = SegmentIndex.scan(source).block();
        source.items.remove(new Item(5, Items.id(5)));
        source.items.add(new Item(6, Items.id(5)));

        assertThatThrownBy(() -> source.reader(index).itemAt(5)).hasMessageContaining("Open a new reconciliation");
    }

    @Test
    void theStoredFormOfABlockNeverChanges() {
        Block block = Block.of(List.of(Segment.of(Bound.at(7), Items.numbered(7, 9))));

        assertThat(HexFormat.of().formatHex(block.toBytes()))
                .isEqualTo(
                        "0000000000000000070000000002a564abcdb1ffab05598f9b01337c2f18f2781872f67e550dffb4cab9e61689f4b5954ddcaebb90df"
                                .repeat(2));
    }

    private static void assertAgrees(Random random, Storage segments, Storage list, List<Item> pool) {
        List<Item> all = new ArrayList<>();
        segments.forEach(0, segments.size(), all::add);
        assertThat(all)
                .isEqualTo(
                        IntStream.range(0, list.size()).mapToObj(list::itemAt).toList());
        for (int i = 0; i < 50; i++) {
            int to = random.nextInt(list.size() + 1);
            int from = random.nextInt(to + 1);
            Item item = pool.get(random.nextInt(pool.size()));
            Bound bound = new Bound(item.timestamp(), item.id(), random.nextInt(33));
            assertThat(segments.fingerprint(from, to)).isEqualTo(list.fingerprint(from, to));
            assertThat(segments.lowerBound(from, to, bound)).isEqualTo(list.lowerBound(from, to, bound));
            assertThat(segments.lowerBound(from, to, Bound.INFINITY)).isEqualTo(to);
        }
    }

    private static List<Item> sample(Random random, List<Item> items, double share) {
        return items.stream().filter(item -> random.nextDouble() < share).toList();
    }

    /** Items without a history. */
    private static final class Source implements ItemSource {

        final NavigableSet<Item> items;
        int queries;

        Source(List<Item> items) {
            this.items = new TreeSet<>(items);
        }

        SegmentReader reader(SegmentIndex index) {
            return new SegmentReader(index, new SegmentFetcher(this, 0, Tenant.SERVICE));
        }

        UnaryOperator<byte[]> planningResponder(SegmentIndex index, int frameSizeLimit) {
            return message -> {
                SegmentReader reader = reader(index);
                reader.expect(message);
                reader.cutAtSegments();
                return Negentropy.planningResponder(reader, frameSizeLimit).respond(message);
            };
        }

        List<Change> change(List<Item> chosen, Change.Kind kind) {
            List<Change> changes = new ArrayList<>();
            for (Item item : chosen) {
                boolean changed = kind == Change.Kind.ADDED ? items.add(item) : items.remove(item);
                if (changed || kind == Change.Kind.POSSIBLY_REMOVED) {
                    changes.add(new Change(item, kind));
                }
            }
            return changes;
        }

        @Override
        public Flux<List<Item>> read(List<Request> requests) {
            return readAt(0, requests.stream().map(Request::span).toList());
        }

        @Override
        public Flux<List<Item>> readAt(long version, List<Span> spans) {
            queries++;
            return Flux.fromIterable(spans)
                    .map(span -> items
                            .tailSet(new Item(
                                    span.start().timestamp(), span.start().prefix()))
                            .stream()
                            .takeWhile(span::contains)
                            .toList());
        }
    }
}
