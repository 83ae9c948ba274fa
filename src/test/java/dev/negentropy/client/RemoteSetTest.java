package dev.negentropy.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.negentropy.index.TimeWindow;
import dev.negentropy.index.VectorStorage;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import dev.negentropy.protocol.NegentropyException;
import dev.negentropy.protocol.Storage;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.TestService;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.http.HttpTimeoutException;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RemoteSetTest {

    private static final Storage NOTHING = VectorStorage.of(List.of());

    private final Api api = TestService.shared().api();

    @Test
    void findsWhatEachSideLacksForLittleTraffic() throws Exception {
        RemoteSet set = remote(api.newSet(Items.numbered(3, 20_002)));

        Difference difference = set.reconcile(VectorStorage.of(Items.numbered(0, 20_000)));

        assertThat(difference.have()).containsExactlyInAnyOrderElementsOf(ids(Items.numbered(0, 3)));
        assertThat(difference.need()).containsExactlyInAnyOrderElementsOf(ids(Items.numbered(20_000, 20_002)));
        assertThat(difference.rounds()).isBetween(2, 3);
        assertThat(difference.bytesSent() + difference.bytesReceived()).isBetween(500L, 5000L);
    }

    @Test
    void aDifferenceLargerThanAFrameComesWhole() {
        List<Item> items = Items.numbered(0, 20_000);

        Difference difference =
                remote(api.newSet(items)).reconcileAsync(NOTHING).join();

        assertThat(difference.need()).isEqualTo(ids(items.stream().sorted().toList()));
        assertThat(difference.rounds()).isEqualTo(2);
    }

    @Test
    void aWindowNarrowsBothSides() throws Exception {
        RemoteSet set = remote(api.newSet(List.of(item(1), item(2))));

        Difference difference =
                set.withWindow(new TimeWindow(2, 3)).reconcile(VectorStorage.of(List.of(item(3), item(4))));

        assertThat(difference.have()).containsExactly(Items.id(3));
        assertThat(difference.need()).containsExactly(Items.id(2));
    }

    @Test
    void anIdThatBothHoldIsNeverReported() throws Exception {
        RemoteSet set = remote(api.newSet(
                IntStream.range(0, 1000).mapToObj(RemoteSetTest::item).toList()));
        Storage redated = VectorStorage.of(IntStream.range(0, 1000)
                .mapToObj(n -> new Item(n == 5 ? 900 : n, Items.id(n)))
                .toList());

        assertThat(set.reconcile(redated).isEmpty()).isTrue();
    }

    @Test
    void aRefusalHasTheServicesCode() {
        assertThatExceptionOfType(RefusedException.class)
                .isThrownBy(() -> remote("missing").reconcile(NOTHING))
                .withMessage("There is no set named missing")
                .extracting(RefusedException::code)
                .isEqualTo("set_not_found");
        assertThatExceptionOfType(RefusedException.class)
                .isThrownBy(() -> RemoteSet.at(url(api.port(), "any"), "wrong").reconcile(NOTHING))
                .extracting(RefusedException::code)
                .isEqualTo("unauthenticated");
    }

    @Test
    void aServerThatSaysNothingTimesOut() throws Exception {
        try (ServerSocket silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            RemoteSet set = RemoteSet.at(url(silent.getLocalPort(), "any"), "token");

            assertThatThrownBy(() -> set.withTimeout(Duration.ofMillis(50)).reconcile(NOTHING))
                    .isInstanceOf(HttpTimeoutException.class);
        }
    }

    @Test
    void aStorageThatFailsMidwayFailsTheCall() {
        Storage broken = new Storage() {
            @Override
            public int size() {
                return 1;
            }

            @Override
            public Item itemAt(int index) {
                throw new NegentropyException.NotSealed();
            }
        };

        assertThatThrownBy(() -> remote(api.newSet(List.of())).reconcile(broken))
                .isInstanceOf(NegentropyException.NotSealed.class);
    }

    @Test
    void aMalformedTokenIsNotRepeated() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> RemoteSet.at(url(api.port(), "any"), "secret\n"))
                .withMessageNotContaining("secret");
    }

    private RemoteSet remote(String set) {
        return RemoteSet.at(url(api.port(), set), api.token());
    }

    private static URI url(int port, String set) {
        return URI.create("http://127.0.0.1:" + port + "/v1/sets/" + set);
    }

    private static Item item(int number) {
        return new Item(number, Items.id(number));
    }

    private static List<Id> ids(List<Item> items) {
        return items.stream().map(Item::id).toList();
    }
}
