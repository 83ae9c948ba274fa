package dev.negentropy.index;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import dev.negentropy.protocol.ListStorage;
import dev.negentropy.protocol.Negentropy;
import dev.negentropy.protocol.NegentropyException;
import dev.negentropy.protocol.Storage;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class StorageMisuseTest {

    private static final List<Item> ITEMS = Items.numbered(0, 10);

    static Stream<Storage> storagesOfTenItems() {
        return Stream.of(
                VectorStorage.of(ITEMS),
                LiveIndex.empty().with(ITEMS),
                new TimeWindow(5, 14).of(VectorStorage.of(Items.numbered(0, 20))),
                ListStorage.of(ITEMS));
    }

    @ParameterizedTest
    @MethodSource("storagesOfTenItems")
    void refusesARangeOutsideTheStorage(Storage storage) {
        for (int[] range : new int[][] {{-1, 2}, {3, 2}, {0, 11}}) {
            assertBadRange(() -> storage.forEach(range[0], range[1], item -> {}));
            assertBadRange(() -> storage.lowerBound(range[0], range[1], Bound.INFINITY));
            assertBadRange(() -> storage.fingerprint(range[0], range[1]));
            assertBadRange(() -> storage.buckets(range, Bound.INFINITY));
            assertBadRange(() -> storage.copyIds(range[0], range[1], new byte[1024], 0));
        }
        assertBadRange(() -> storage.buckets(new int[] {3}, Bound.INFINITY));
        assertBadRange(() -> storage.buckets(new int[] {0, 3, 3}, Bound.INFINITY));
        assertBadRange(() -> storage.itemAt(-1));
        assertBadRange(() -> storage.itemAt(10));
    }

    @Test
    void aVectorIsReadOnlyAfterSealingAndWrittenOnlyBefore() {
        VectorStorage vector = new VectorStorage();
        assertThatThrownBy(() -> new Negentropy(vector).initiate()).isInstanceOf(NegentropyException.NotSealed.class);

        vector.seal();

        assertThatThrownBy(() -> vector.insert(ITEMS.get(0))).isInstanceOf(NegentropyException.AlreadySealed.class);
        assertThatThrownBy(vector::seal).isInstanceOf(NegentropyException.AlreadySealed.class);
    }

    @Test
    void aLoaderRefusesItemsThatDoNotAscend() {
        LiveIndex.Loader loader = LiveIndex.loader();
        loader.append(ITEMS.get(1));

        assertThatThrownBy(() -> loader.append(ITEMS.get(1))).hasMessageContaining("must ascend");
        assertThatThrownBy(() -> loader.append(ITEMS.get(0))).hasMessageContaining("must ascend");
    }

    private static void assertBadRange(Runnable call) {
        assertThatThrownBy(call::run).isInstanceOf(NegentropyException.BadRange.class);
    }
}
