package dev.negentropy.web.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.TestService;
import dev.negentropy.testing.TestSocket;
import java.io.IOException;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** A client may go at any moment. That is no fault of ours, and must not fill the log. */
@ExtendWith(OutputCaptureExtension.class)
class LeavingClientsTest {

    private static final List<Item> ITEMS = Items.numbered(0, 20_000);

    private final Api api = TestService.shared().api();
    private final String set = api.newSet(ITEMS);
    private final String path = "/v1/sets/" + set;

    @AfterEach
    void theSetIsAsItWasAndNoErrorIsLogged(CapturedOutput log) {
        api.assertIndexHolds(set, ITEMS);
        assertThat(log.getOut()).doesNotContain(" ERROR ");
    }

    @Test
    void whileItsSessionOpens() {
        new TestSocket(api, path + "/socket").close();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void halfwayThroughAMessage(boolean relay) {
        try (TestSocket socket = new TestSocket(api, relay ? "/" : path + "/socket")) {
            socket.raw().sendBinary(ByteBuffer.allocate(1000), false).join();
        }
    }

    @Test
    void halfwayThroughABody() throws IOException {
        api.sendRaw("POST " + path + "/records", "Content-Type: text/csv\r\nContent-Length: 1000", "payload\nnew\n")
                .close();
    }

    @Test
    void halfwayThroughAnExport() throws IOException {
        try (Socket socket = api.sendRaw("GET " + path + "/records", "Accept: " + Api.NDJSON, "")) {
            assertThat(socket.getInputStream().readNBytes(12)).asString(UTF_8).isEqualTo("HTTP/1.1 200");
        }
    }

    @Test
    void whileFollowingChanges() throws IOException {
        try (Socket socket = api.sendRaw("GET " + path + "/changes", "Accept: text/event-stream", "")) {
            assertThat(socket.getInputStream().readNBytes(12)).asString(UTF_8).isEqualTo("HTTP/1.1 200");
        }
    }
}
