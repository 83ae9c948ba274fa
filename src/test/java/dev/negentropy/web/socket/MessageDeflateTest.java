package dev.negentropy.web.socket;

import static dev.negentropy.testing.FrameSocket.DEFLATED;
import static dev.negentropy.testing.FrameSocket.FINAL;
import static dev.negentropy.testing.FrameSocket.TEXT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.Curated;
import dev.negentropy.testing.FrameSocket;
import dev.negentropy.testing.TestService;
import java.io.EOFException;
import java.io.IOException;
import java.net.SocketException;
import java.util.Arrays;
import java.util.zip.DataFormatException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MessageDeflateTest {

    private static final String OFFER = "permessage-deflate; client_max_window_bits";
    private static final String AGREED = "permessage-deflate; server_no_context_takeover; client_no_context_takeover";
    private static final String COUNT = "[\"COUNT\",\"c\",{\"ids\":[]}]";
    private static final int MESSAGE_LIMIT = 8 << 20;

    private final Api api = TestService.shared().api();

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "permessage-deflate | " + AGREED,
                "permessage-deflate; server_max_window_bits=15 | " + AGREED + "; server_max_window_bits=15",
                "permessage-deflate; server_max_window_bits=10, permessage-deflate | " + AGREED,
                "permessage-deflate; server_max_window_bits=10 | ''",
                "permessage-deflate; server_max_window_bits | ''",
                "permessage-deflate; unknown | ''",
                "x-webkit-deflate-frame | ''",
                ";,;= | ''"
            })
    void agreesOnlyToWhatItCanDo(String offer, String agreed) throws IOException {
        try (FrameSocket socket = new FrameSocket(api, offer)) {
            assertThat(socket.extensions()).isEqualTo(agreed);
        }
    }

    @Test
    void messagesAreCompressedBothWaysAndMayBePlainOrInFragments() throws IOException, DataFormatException {
        Author alice = Author.create();
        String event = Author.json(alice.event(1, 1, "é".repeat(100_000)));
        byte[] publish = FrameSocket.deflate("[\"EVENT\"," + event + "]");
        try (FrameSocket socket = new FrameSocket(api, OFFER)) {
            socket.send(DEFLATED | TEXT, Arrays.copyOf(publish, 50));
            socket.send(FINAL, Arrays.copyOfRange(publish, 50, publish.length));
            assertThat(socket.receive().text()).startsWith("[\"OK\"").contains("true");

            socket.send(FINAL | TEXT, ("[\"REQ\",\"r\"," + alice.filter() + "]").getBytes(UTF_8));
            FrameSocket.Frame answer = socket.receive();

            assertThat(answer.size()).isLessThan(5000);
            assertThat(answer.text()).isEqualTo("[\"EVENT\",\"r\"," + event + "]");
        }
    }

    @Test
    void theMessageLimitAppliesAfterInflating() throws IOException, DataFormatException {
        try (FrameSocket socket = new FrameSocket(api, OFFER)) {
            socket.sendDeflated(padded(MESSAGE_LIMIT));
            assertThat(socket.receive().text()).startsWith("[\"COUNT\"");

            socket.sendDeflated(padded(MESSAGE_LIMIT + 1));
            assertThat(socket.receive().closure()).startsWith("1009 too_large").contains("limits.message");
        }
    }

    @Test
    void whatCannotBeInflatedClosesTheSocketWithTheCause() throws IOException {
        try (FrameSocket socket = new FrameSocket(api, OFFER)) {
            socket.send(FINAL | DEFLATED | TEXT, new byte[] {-1, -1, -1});

            assertThat(socket.receive().closure()).startsWith("1007 invalid_message: The message cannot be inflated");
        }
    }

    @Test
    void anInflatedMessageCountsAsSocketMemoryUntilTheNextIsRead() throws IOException, DataFormatException {
        try (FrameSocket socket = new FrameSocket(Curated.SERVICE.api(), OFFER)) {
            assertThat(socket.receive().text()).startsWith("[\"AUTH\"");
            for (int i = 0; i < 5; i++) {
                socket.sendDeflated(padded(1 << 20));
            }
            for (int i = 0; i < 5; i++) {
                assertThat(socket.receive().text()).startsWith("[\"COUNT\"");
            }

            socket.sendDeflated(padded(3 << 20));
            assertThatThrownBy(socket::receive).isInstanceOfAny(EOFException.class, SocketException.class);
        }
    }

    private static String padded(int bytes) {
        return COUNT + " ".repeat(bytes - COUNT.length());
    }
}
