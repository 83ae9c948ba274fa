package dev.negentropy.web.sets;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.TestService;
import dev.negentropy.testing.TestSocket;
import java.nio.ByteBuffer;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SetSocketTest {

    private final Api api = TestService.shared().api();
    private final String path = "/v1/sets/" + api.newSet(Items.numbered(0, 3)) + "/socket";

    @Test
    void aMessageMayBeLargeAndComeInFragments() {
        byte[] skips = new byte[3_000_001];
        skips[0] = 0x61;
        try (TestSocket socket = new TestSocket(api, path)) {
            assertThat(socket.exchange(skips)).containsExactly(0x61);

            socket.raw()
                    .sendBinary(ByteBuffer.wrap(new byte[] {0x61, 0, 0}), false)
                    .join();
            socket.raw().sendPing(ByteBuffer.allocate(0)).join();
            socket.raw().sendPong(ByteBuffer.allocate(0)).join();
            assertThat(socket.exchange(new byte[] {2, 0})).hasSize(101);
        }
    }

    @Test
    void fragmentsThatComeBeforeTheSessionIsOpenAreOneMessage() throws SQLException {
        try (TestService service = TestService.start("negentropy.limits.protocol-message=5002B");
                Connection blocker = service.database().connect();
                Statement statement = blocker.createStatement()) {
            String socketPath = "/v1/sets/" + service.api().newSet(Items.numbered(0, 3)) + "/socket";
            blocker.setAutoCommit(false);
            statement.execute("LOCK TABLE sets");
            try (TestSocket early = new TestSocket(service.api(), socketPath);
                    TestSocket tooLarge = new TestSocket(service.api(), socketPath)) {
                // The first fragment is a valid message too, and its reply would say that nothing differs.
                early.raw()
                        .sendBinary(ByteBuffer.wrap(new byte[] {0x61}), false)
                        .join();
                early.send(new byte[] {0, 0, 2, 0});
                tooLarge.raw().sendBinary(ByteBuffer.allocate(5002), false).join();
                tooLarge.send(new byte[1]);
                blocker.rollback();

                assertThat(early.receive()).hasSize(101);
                assertThat(tooLarge.closure()).startsWith("1009 ").contains("negentropy.limits.protocol-message");
            }
        }
    }

    @Test
    void pipelinedMessagesAreAnsweredInOrder() {
        try (TestSocket socket = new TestSocket(api, path)) {
            for (int i = 0; i < 300; i++) {
                socket.send(new byte[] {0x61, (byte) (2 + i % 3), 0, 2, 0});
            }
            for (int i = 0; i < 300; i++) {
                assertThat(socket.receive()).hasSize(5 + 32 * (1 + i % 3));
            }
        }
    }

    @Test
    void aMalformedMessageClosesItWithTheCause() {
        try (TestSocket socket = new TestSocket(api, path)) {
            socket.send(new byte[] {0x61, 0, 0, 9});
            assertThat(socket.closure()).isEqualTo("1007 invalid_message: A range has the unknown mode 9");
        }
    }

    @Test
    void aTextMessageClosesIt() {
        try (TestSocket socket = new TestSocket(api, path)) {
            socket.raw().sendText("61", true).join();
            assertThat(socket.closure()).startsWith("1003 ").contains("binary");
        }
    }

    @ParameterizedTest
    @CsvSource({
        "absent/socket, 1008 set_not_found",
        "a/socket?frameSizeLimit=100, 1008 invalid_request: frameSizeLimit",
        "a/socket?frameSizeLimit=x, 1008 invalid_request: frameSizeLimit",
        "a/socket?since=x, 1008 invalid_request: since",
        "%F0%9F%98%80%F0%9F%98%80%F0%9F%98%80%F0%9F%98%80%F0%9F%98%80%F0%9F%98%80/socket, 1008 invalid_request: A set's name"
    })
    void aRefusalToOpenIsAReasonThatABrowserCanRead(String target, String closure) {
        try (TestSocket socket = new TestSocket(api, "/v1/sets/" + target)) {
            assertThat(socket.closure()).startsWith(closure);
        }
    }

    @Test
    void aPlainRequestIsToldToUpgrade() {
        api.get(path).problem(400, "invalid_request", "WebSocket");
    }
}
