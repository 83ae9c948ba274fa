package dev.negentropy.web.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestService;
import dev.negentropy.testing.TestSocket;
import java.io.ByteArrayInputStream;
import java.net.http.HttpRequest;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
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
                "negentropy.limits.socket-memory=100KB");
        api = service.api();
    }

    @AfterAll
    static void stop() {
        service.close();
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
    void aMessageThatIsHalfReceivedCountsForTheBufferThatHoldsIt() {
        try (TestSocket modest = new TestSocket(api, "/");
                TestSocket hoarder = new TestSocket(api, "/")) {
            modest.raw().sendText(" ".repeat(20_000), false).join();
            // Together they have sent less than the bound, but this one's buffer has doubled to 128 KB.
            hoarder.raw().sendText(" ".repeat(70_000), false).join();

            assertThat(hoarder.closure()).matches("1006 .*|broken.*");
            modest.send("[\"REQ\",\"a\",{}]");
            assertThat(new String(modest.receive(), UTF_8)).startsWith("[\"EOSE\"");
        }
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
    void aSocketLearnsWhyItIsClosedWhileItIsStillSending() {
        try (TestSocket socket = new TestSocket(api, "/v1/sets/" + api.newSet(List.of()) + "/socket")) {
            socket.send(new byte[32 << 20]);
            assertThat(socket.closure()).startsWith("1009 ").contains("negentropy.limits.protocol-message");
        }
    }

    @Test
    void sessionsAreCappedAcrossTransportsAndTheirSlotsAreReleased() {
        try (TestService capped = TestService.start("negentropy.limits.sessions=3")) {
            assertCappedAtThree(capped.api());
        }
    }

    private static void assertCappedAtThree(Api api) {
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
}
