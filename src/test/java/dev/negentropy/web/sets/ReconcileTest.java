package dev.negentropy.web.sets;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.protocol.Exchange;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestService;
import dev.negentropy.testing.TestSocket;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** One contract, held over every way of carrying protocol messages. */
class ReconcileTest {

    private static final Api API = TestService.shared().api();
    private static final List<Item> THEIRS = Items.numbered(0, 20_000).stream()
            .filter(item -> item.timestamp() % 97 != 0)
            .toList();
    private static final List<Item> OURS = Items.numbered(0, 21_000).stream()
            .filter(item -> item.timestamp() % 89 != 0)
            .toList();
    private static final String SET = API.newSet(THEIRS);

    private final List<TestSocket> sockets = new ArrayList<>();

    enum Transport {
        STATELESS,
        STATELESS_HEX,
        SESSION,
        SOCKET
    }

    @AfterEach
    void closeSockets() {
        sockets.forEach(TestSocket::close);
    }

    @ParameterizedTest
    @EnumSource
    void findsExactlyTheDifference(Transport transport) {
        Exchange.between(OURS, connect(transport, SET, Map.of())).assertFound(OURS, THEIRS);
    }

    @ParameterizedTest
    @EnumSource
    void aClientThatLacksOnlyTheNewestNeedsOneRound(Transport transport) {
        List<Item> older = THEIRS.subList(0, THEIRS.size() - 100);

        Exchange exchange = Exchange.between(older, connect(transport, SET, Map.of()));

        exchange.assertFound(older, THEIRS);
        assertThat(exchange.messages()).hasSize(2);
    }

    @ParameterizedTest
    @EnumSource
    void keepsRepliesWithinTheLimitAskedFor(Transport transport) {
        List<Integer> sizes = new ArrayList<>();
        UnaryOperator<byte[]> server = connect(transport, SET, Map.of("frameSizeLimit", 4096));

        Exchange.between(OURS, message -> {
                    byte[] reply = server.apply(message);
                    sizes.add(reply.length);
                    return reply;
                })
                .assertFound(OURS, THEIRS);

        assertThat(Collections.max(sizes)).isBetween(3800, 4096);
    }

    @ParameterizedTest
    @EnumSource
    void limitsRepliesByDefaultUnlessAskedNotTo(Transport transport) {
        byte[] everything = HexFormat.of().parseHex("6100000200");

        assertThat(connect(transport, SET, Map.of()).apply(everything).length).isBetween(499_000, 500_000);
        assertThat(connect(transport, SET, Map.of("frameSizeLimit", 0)).apply(everything).length)
                .isGreaterThan(32 * THEIRS.size());
    }

    @ParameterizedTest
    @EnumSource
    void includesBothEndsOfAWindow(Transport transport) {
        Exchange.between(List.of(), connect(transport, SET, Map.of("since", 100, "until", 150)))
                .assertFound(List.of(), Items.numbered(100, 151));
    }

    @ParameterizedTest
    @EnumSource
    void answersANewerVersionWithItsOwn(Transport transport) {
        assertThat(connect(transport, SET, Map.of()).apply(new byte[] {0x62, 1, 2}))
                .containsExactly(0x61);
    }

    @ParameterizedTest
    @EnumSource(names = {"SESSION", "SOCKET"})
    void aSessionKeepsItsSnapshotWhateverIsWritten(Transport transport) {
        String set = API.newSet(Items.numbered(0, 1000));
        UnaryOperator<byte[]> session = connect(transport, set, Map.of());
        assertThat(session.apply(new byte[] {0x61})).containsExactly(0x61);

        API.remove(set, Items.numbered(0, 500)).ok();
        API.add(set, Items.numbered(1000, 1500)).ok();

        API.assertIndexHolds(set, Items.numbered(500, 1500));
        Exchange.between(List.of(), session).assertFound(List.of(), Items.numbered(0, 1000));
    }

    private UnaryOperator<byte[]> connect(Transport transport, String set, Map<String, Object> options) {
        String query = options.entrySet().stream().map(Object::toString).collect(Collectors.joining("&", "?", ""));
        String path = "/v1/sets/" + set;
        return switch (transport) {
            case STATELESS -> API.responder(path + "/reconcile" + query);
            case STATELESS_HEX ->
                message -> {
                    Reply reply = API.post(
                            path + "/reconcile" + query,
                            "text/plain",
                            HexFormat.of().formatHex(message) + "\n");
                    assertThat(reply.ok().header("Content-Type")).isEqualTo("text/plain");
                    return HexFormat.of().parseHex(reply.body());
                };
            case SESSION -> {
                ObjectNode request = JsonMapper.shared().valueToTree(options);
                yield API.responder(
                        API.post("/v1/sessions", request.put("set", set).toString())
                                        .expect(201)
                                        .header("Location") + "/messages");
            }
            case SOCKET -> {
                TestSocket socket = new TestSocket(API, path + "/socket" + query);
                sockets.add(socket);
                yield socket::exchange;
            }
        };
    }
}
