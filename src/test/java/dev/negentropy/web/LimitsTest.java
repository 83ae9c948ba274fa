package dev.negentropy.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestService;
import dev.negentropy.testing.TestSocket;
import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.Socket;
import java.net.http.HttpRequest;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class LimitsTest {

    private static TestService service;
    private static Api api;

    @BeforeAll
    static void start() {
        service = TestService.start(
                "negentropy.limits.request-body=3000000B",
                "negentropy.limits.response-body=100000B",
                "negentropy.limits.protocol-message=5002B",
                "negentropy.limits.sessions=3",
                "negentropy.limits.session-idle=2s",
                "negentropy.limits.stall=1s",
                "negentropy.limits.index-memory=1MB");
        api = service.api();
    }

    @AfterAll
    static void stop() {
        service.close();
    }

    @AfterEach
    void waitForSessionsToEnd() {
        await().until(() -> service.metric("negentropy.sessions.open") == 0);
    }

    @Test
    void aBodyMayBeExactlyAsLargeAsTheLimitHoweverItIsSent() {
        String records = "/v1/sets/" + Api.newSetName() + "/records";
        byte[] tooLarge = ("[" + " ".repeat(2_999_999) + "]").getBytes(UTF_8);

        api.post(records, "[" + " ".repeat(2_999_998) + "]").ok();
        api.post(records, Api.JSON, tooLarge).problem(413, "too_large", "3000000", "negentropy.limits.request-body");
        api.send(api.request(records, "Content-Type", Api.JSON)
                        .POST(HttpRequest.BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(tooLarge))))
                .problem(413, "too_large", "negentropy.limits.request-body");
    }

    @Test
    void anAnswerOverTheLimitIsRefusedNotCut() {
        api.post("/v1/sets/" + api.newSet(Items.numbered(0, 2000)) + "/diff", "[]")
                .problem(413, "too_large", "negentropy.limits.response-body");
    }

    @Test
    void aProtocolMessageMayBeExactlyAsLargeAsTheLimit() {
        String set = "/v1/sets/" + api.newSet(List.of());
        byte[] largest = new byte[5002];
        largest[0] = 0x61;
        byte[] tooLarge = Arrays.copyOf(largest, 5003);
        String setting = "negentropy.limits.protocol-message";

        api.post(set + "/reconcile", Api.BINARY, largest).ok();
        api.post(set + "/reconcile", "text/plain", HexFormat.of().formatHex(largest) + "\r\n")
                .ok();
        api.post(set + "/reconcile", Api.BINARY, tooLarge).problem(413, "too_large", setting);
        api.post(set + "/reconcile", "text/plain", HexFormat.of().formatHex(tooLarge))
                .problem(413, "too_large", setting);
        try (TestSocket whole = new TestSocket(api, set + "/socket");
                TestSocket fragmented = new TestSocket(api, set + "/socket")) {
            assertThat(whole.exchange(largest)).containsExactly(0x61);
            whole.send(tooLarge);
            assertThat(whole.closure()).startsWith("1009 ").contains(setting);

            fragmented.raw().sendBinary(ByteBuffer.wrap(largest), false).join();
            fragmented.send(new byte[1]);
            assertThat(fragmented.closure()).startsWith("1009 ").contains(setting);
        }
    }

    @Test
    void sessionsAreCappedAcrossTransportsAndTheirPlacesComeBack() {
        String set = api.newSet(List.of());
        String socketPath = "/v1/sets/" + set + "/socket";
        for (int i = 0; i < 5; i++) {
            api.post("/v1/sessions", "{\"set\":\"absent\"}").problem(404, "set_not_found");
        }
        try (TestSocket third = new TestSocket(api, socketPath)) {
            third.exchange(new byte[] {0x61});
            String first = api.openSession(set);
            api.openSession(set);

            Reply refused = api.post("/v1/sessions", "{\"set\":\"" + set + "\"}");
            assertThat(refused.problem(429, "too_many_sessions", "negentropy.limits.sessions")
                            .header("Retry-After"))
                    .isNotNull();
            assertThat(new TestSocket(api, socketPath).closure()).startsWith("1013 too_many_sessions");

            api.delete(first).expect(204);
            api.openSession(set);
        }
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
    void aSetTooLargeForTheBudgetIsRefusedButStillStoredAndCompared() {
        String set = api.newSet(Items.numbered(0, 20_000));
        api.assertIndexHolds(set, Items.numbered(0, 20_000));
        api.add(set, Items.numbered(20_000, 30_000)).ok();

        api.post("/v1/sessions", "{\"set\":\"" + set + "\"}")
                .problem(507, "index_too_large", "negentropy.limits.index-memory");
        assertThat(api.post("/v1/sets/" + set + "/diff", Api.NDJSON, Api.ndjson(Items.numbered(1, 30_000)))
                        .each("/onlyInSet", "/timestamp"))
                .containsExactly("0");

        api.remove(set, Items.numbered(0, 29_000)).ok();
        api.assertIndexHolds(set, Items.numbered(29_000, 30_000));
    }

    @Test
    void aClientThatStopsSendingIsToldSo() throws IOException {
        try (Socket client =
                send("POST /v1/sets/a/records", "Content-Type: text/csv\r\nContent-Length: 100\r\n\r\npayload\nhalf")) {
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
        try (Socket client = send("GET " + records, "Accept: text/csv\r\n\r\n")) {
            // Writing to a socket that the other end has closed is the only way to see it without reading.
            await().atMost(Duration.ofSeconds(30))
                    .untilAsserted(() -> assertThatThrownBy(
                                    () -> client.getOutputStream().write('\n'))
                            .isInstanceOf(IOException.class));
        }
    }

    private static Socket send(String line, String rest) throws IOException {
        Socket client = new Socket(InetAddress.getLoopbackAddress(), api.port());
        client.getOutputStream()
                .write((line + " HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer " + api.token() + "\r\n" + rest)
                        .getBytes(UTF_8));
        return client;
    }
}
