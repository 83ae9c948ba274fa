package dev.negentropy.index;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.openjdk.jol.info.GraphLayout;

/** The memory budget relies on these estimates, so they are checked against what the JVM really allocates. */
class FootprintTest {

    private static final List<Item> ITEMS = Items.numbered(0, 50_000);

    @Test
    void aSealedVectorTakesFortyBytesAnItem() {
        assertThat(heapOf(VectorStorage.of(ITEMS)) / ITEMS.size()).isEqualTo(40);
    }

    @Test
    void aLiveIndexKnowsItsSizeHoweverItWasFilled() {
        LiveIndex.Loader loader = LiveIndex.loader();
        ITEMS.forEach(loader::append);
        List<Item> shuffled = new ArrayList<>(ITEMS);
        Collections.shuffle(shuffled, new Random(1));
        LiveIndex grown = LiveIndex.empty();
        for (Item item : shuffled) {
            grown = grown.with(List.of(item));
        }

        for (LiveIndex index : List.of(loader.build(), grown)) {
            assertThat(index.bytes()).isCloseTo(heapOf(index.root()), withinPercentage(1));
            assertThat(index.bytes()).isLessThan(48L * ITEMS.size());
        }
    }

    @Test
    void anOldVersionCostsOnlyWhatWasReplacedSince() {
        LiveIndex old = LiveIndex.empty().with(ITEMS);
        List<LiveIndex> newer = List.of(
                old.with(Items.numbered(60_000, 60_001)),
                old.with(Items.numbered(50_000, 150_000)),
                old.without(ITEMS.subList(10, 49_900)),
                old.without(ITEMS));

        assertThat(old.bytesNotSharedWith(old)).isZero();
        assertThat(old.bytesNotSharedWith(newer.get(0))).isLessThan(8_000);
        for (LiveIndex version : newer) {
            assertThat(old.bytesNotSharedWith(version))
                    .isCloseTo(heapOf(old.root(), version.root()) - heapOf(version.root()), withinPercentage(1));
        }
    }

    private static long heapOf(Object... roots) {
        return GraphLayout.parseInstance(roots).totalSize();
    }
}
