package dev.negentropy.web.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.negentropy.testing.Api;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.TestService;
import dev.negentropy.testing.TestSocket;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Apart from the other limits, because times this short would trip tests that are about something else. */
class TimeLimitsTest {

    private static TestService service;
    private static Api api;

    @BeforeAll
    static void start() {
        service = TestService.start(
                "negentropy.limits.session-idle=3s", "negentropy.limits.stall=2s", "negentropy.limits.socket-idle=6s");
        api = service.api();
    }

    @AfterAll
    static void stop() {
        service.close();
    }

    @Test
    void anIdleSessionExpiresAndABusyOneDoesNot() {
        String set = api.newSet(List.of());
        String busy = api.openSession(set);
        String idle = api.openSession(set);
        try (TestSocket socket = new TestSocket(api, "/v1/sets/" + set + "/socket")) {
            await().until(() -> api.post(busy + "/messages", "text/plain", "61").ok() != null
                    && api.get(idle).status() == 404);

            api.get(busy).ok();
            assertThat(socket.closure()).startsWith("1008 ").contains("negentropy.limits.session-idle");
        }
    }

    @Test
    void aClientThatStopsSendingIsToldSo() throws IOException {
        try (Socket client = api.sendRaw(
                "POST /v1/sets/a/records", "Content-Type: text/csv\r\nContent-Length: 100", "payload\nhalf")) {
            assertThat(new BufferedReader(new InputStreamReader(client.getInputStream(), UTF_8)).readLine())
                    .contains("408");
        }
        api.get("/v1/sets/a").expect(404);
    }

    @Test
    void aClientThatStopsReadingIsDisconnected() throws Exception {
        String records = "/v1/sets/" + Api.newSetName() + "/records";
        for (int i = 0; i < 24; i++) {
            api.post(records, Api.CSV, "payload\n" + i + "x".repeat(1_000_000)).ok();
        }
        try (Socket client = api.sendRaw("GET " + records, "Accept: text/csv", "")) {
            // Writing to a socket that the other end has closed is the only way to see it without reading.
            await().atMost(Duration.ofSeconds(30))
                    .untilAsserted(() -> assertThatThrownBy(
                                    () -> client.getOutputStream().write('\n'))
                            .isInstanceOf(IOException.class));
        }
    }

    @Test
    void anIdleReconciliationOnTheRelayIsEnded() {
        try (NostrClient client = new NostrClient(api)) {
            client.assertSyncLists("{}", List.of());

            assertThat(client.expect("NEG-ERR", "all").get(2).asString())
                    .startsWith("closed:")
                    .contains("session-idle");
        }
    }

    @Test
    void aClientThatAnswersNoPingsIsClosedAndOneThatDoesIsNot() throws IOException {
        try (NostrClient client = new NostrClient(api);
                Socket silent = new Socket(
                        InetAddress.getLoopbackAddress(), service.api().port())) {
            String handshake = """
                    GET / HTTP/1.1
                    Host: localhost
                    Connection: Upgrade
                    Upgrade: websocket
                    Sec-WebSocket-Version: 13
                    Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==

                    """;
            silent.getOutputStream().write(handshake.replace("\n", "\r\n").getBytes(UTF_8));

            assertThat(new String(silent.getInputStream().readAllBytes(), StandardCharsets.ISO_8859_1))
                    .contains("\u0089\0", "negentropy.limits.socket-idle");
            client.assertQuiet();
        }
    }
}
