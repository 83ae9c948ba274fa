package dev.negentropy.session;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.Limit;
import dev.negentropy.database.LogPosition;
import dev.negentropy.database.Tenant;
import dev.negentropy.index.LiveIndex;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

class IndexCacheTest {

    private final MeterRegistry meters = new SimpleMeterRegistry();

    /** Room for two indexes of 10,000 items, but not three. */
    private final IndexCache cache = new IndexCache(new Limit(1_000_000, "the-setting"), meters);

    @Test
    void manyCallersShareOneLoadYetEachSeesTheWritesBeforeIt() {
        Source source = new Source(10);
        Sinks.Empty<Void> gate = source.holdBack();
        Lease early = lease(source);
        source.add(Items.numbered(10, 11));
        List<Lease> late = Stream.generate(() -> lease(source)).limit(50).toList();

        gate.tryEmitEmpty().orThrow();

        assertThat(early.index()
                        .block()
                        .open(Tenant.SERVICE, UnaryOperator.identity())
                        .size())
                .isEqualTo(10);
        assertThat(late)
                .allSatisfy(lease -> assertThat(lease.index()
                                .block()
                                .open(Tenant.SERVICE, UnaryOperator.identity())
                                .size())
                        .isEqualTo(11));
        assertThat(source.calls).containsExactly("load", "catchUp");
    }

    @Test
    void evictsTheIndexThatWasUsedLongestAgo() {
        Source oldest = new Source(10_000);
        Source idle = new Source(10_000);
        Stream.of(oldest, idle, oldest, new Source(10_000), oldest, idle).forEach(this::size);

        assertThat(oldest.calls).containsOnlyOnce("load");
        assertThat(idle.calls).containsExactly("load", "load");
        assertThat(used()).isLessThanOrEqualTo(1_000_000);
    }

    @Test
    void refusesAnIndexThatCanNeverFitWithoutEvictingOthers() {
        Source cached = new Source(10_000);
        size(cached);

        assertRefused(new Source(30_000), Refusal.Code.INDEX_TOO_LARGE);

        size(cached);
        assertThat(cached.calls).containsOnlyOnce("load");
    }

    @Test
    void aTenantThatFillsTheCacheEvictsItsOwnIndexes() {
        Source small = new Source(1000);
        cache.lease(small, new Tenant("light", false)).close();
        for (int i = 0; i < 30; i++) {
            cache.lease(new Source(5000), new Tenant("address " + i % 3, true)).close();
        }

        assertThat(size(small)).isEqualTo(1000);
        assertThat(small.calls).containsOnlyOnce("load");
    }

    @Test
    void pinnedSnapshotsAreNeverEvicted() {
        Lease pinned = lease(new Source(10_000));
        lease(new Source(10_000));
        Source third = new Source(10_000);

        assertRefused(third, Refusal.Code.INDEX_MEMORY_BUSY);

        pinned.close();
        assertThat(size(third)).isEqualTo(10_000);
    }

    @Test
    void aPinnedSnapshotIsChargedForWhatWritesHaveReplacedUntilItIsReleased() {
        Source source = new Source(5000);
        List<Lease> leases = new ArrayList<>();
        for (int i = 0; i < 20; i++) {
            leases.add(lease(source));
            source.add(List.of(new Item(i * 250L, Items.id(-i - 1))));
        }
        size(source);
        double pinned = used();

        Collections.shuffle(leases, new Random(1));
        leases.forEach(Lease::close);

        assertThat(used()).isEqualTo((double) lease(source).index().block().bytes() + 512);
        assertThat(pinned - used()).isBetween(20 * 2500.0, 20 * 12_000.0);
    }

    @Test
    void reloadsWhenThereIsNoRoomForTwoVersions() {
        Source source = new Source(15_000);
        size(source);
        source.add(Items.numbered(15_000, 16_000));

        assertThat(size(source)).isEqualTo(16_000);
    }

    @Test
    void aCallerThatCancelsEarlyPinsNothing() {
        Source source = new Source(15_000);
        Sinks.Empty<Void> gate = source.holdBack();
        lease(source).close();
        gate.tryEmitEmpty().orThrow();

        assertThat(size(new Source(15_000))).isEqualTo(15_000);
    }

    @Test
    void aFailureReachesItsCallersAndLeavesNoClaim() {
        Source source = new Source(10_000);
        source.gate = Mono.error(new IllegalStateException("away"));

        assertThatThrownBy(() -> size(source)).hasMessage("away");
        assertThat(used()).isZero();

        source.gate = Mono.empty();
        assertThat(size(source)).isEqualTo(10_000);
    }

    @Test
    void aNotificationRefreshesOnlyWhatIsCached() {
        Source source = new Source(10);
        cache.refreshIfCached(source);
        size(source);
        cache.refreshIfCached(source);

        assertThat(source.calls).containsExactly("load", "catchUp");
    }

    private int size(Source source) {
        try (Lease lease = lease(source)) {
            return lease.index()
                    .block()
                    .open(Tenant.SERVICE, UnaryOperator.identity())
                    .size();
        }
    }

    private double used() {
        return meters.get("negentropy.index.memory.used.bytes").gauge().value();
    }

    private void assertRefused(Source source, Refusal.Code code) {
        assertThatThrownBy(() -> size(source))
                .isInstanceOfSatisfying(
                        Refusal.class, refusal -> assertThat(refusal.code()).isEqualTo(code))
                .hasMessageContaining("the-setting");
    }

    /** A log in memory, whose answers can be held back so that a test can order events exactly. */
    private static final class Source implements IndexSource {

        final List<String> calls = new ArrayList<>();
        final List<Item> log = new ArrayList<>();
        Mono<Void> gate = Mono.empty();

        Source(int size) {
            add(Items.numbered(0, size));
        }

        void add(List<Item> items) {
            log.addAll(items);
        }

        Sinks.Empty<Void> holdBack() {
            Sinks.Empty<Void> opener = Sinks.empty();
            gate = opener.asMono();
            return opener;
        }

        @Override
        public Mono<VersionedIndex> load(MemoryClaim memory) {
            calls.add("load");
            memory.forItems(log.size());
            return gate.thenReturn(new VersionedIndex(
                    new Index.InMemory(LiveIndex.empty().with(log)), new LogPosition(log.size(), 0)));
        }

        @Override
        public Mono<VersionedIndex> catchUp(VersionedIndex known, MemoryClaim memory) {
            calls.add("catchUp");
            List<Item> news = log.subList((int) known.version(), log.size());
            memory.forEdits(known.items(), news.size());
            return gate.thenReturn(
                    new VersionedIndex(new Index.InMemory(known.items().with(news)), new LogPosition(log.size(), 0)));
        }
    }

    private Lease lease(Source source) {
        return cache.lease(source, Tenant.SERVICE);
    }
}
