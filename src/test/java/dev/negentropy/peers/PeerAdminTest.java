package dev.negentropy.peers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.nostr.Event;
import dev.negentropy.peers.events.ScriptedRelay;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestService;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PeerAdminTest {

    private final Api here = Nodes.HERE.api();
    private final Author alice = Author.create();

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            "url":"ws://127.0.0.1:1","filters":[{}]                                    | plaintext
            "url":"wss://127.0.0.1:1","filters":[{}]                                   | tls.pins
            "url":"wss://127.0.0.1:1","filters":[{}],"tls":{"mode":"plaintext"}        | no other URL
            "url":"wss://127.0.0.1:1","filters":[{}],"tls":{"pins":["ab"]}             | 44 characters
            "url":"wss://me:secret@127.0.0.1:1","filters":[{}]                         | no user
            "url":"ftp://127.0.0.1:1"                                                  | ws, wss
            "url":"wss://127.0.0.1:1","filters":[{}],"direction":"mirror"              | no mirror
            "url":"wss://127.0.0.1:1","filters":[{"limit":1}]                          | limit
            "url":"https://127.0.0.1:1","sets":["a"]                                   | token
            "url":"wss://127.0.0.1:1","filters":[{}],"tls":{"mode":"system"},"interval":"5" | interval
            """)
    void aDefinitionThatIsUnsafeOrUnclearIsRefused(String fields, String cause) {
        Reply reply = here.put("/v1/admin/peers/bad", "{\"enabled\":false," + fields + "}")
                .problem(400, "invalid_request", cause);

        assertThat(reply.body()).doesNotContain("secret");
        here.get("/v1/admin/peers/bad").problem(404, "not_found");
    }

    @Test
    void aPeerThatKeepsFailingIsNotCalledUntilAnAdminAsksAndHistoryIsBounded() {
        try (ScriptedRelay relay = new ScriptedRelay(List.of());
                PeerApi peer = PeerApi.define(
                        here, PeerApi.relay(relay.port(), "pull", alice.filter()), "\"interval\":\"1s\"")) {
            relay.script = (message, replies) -> ScriptedRelay.is(message, "NEG-OPEN")
                    ? List.of(ScriptedRelay.reply("NEG-ERR", message, "\"restricted: no\""))
                    : replies;
            for (int i = 0; i < 23; i++) {
                peer.run("failed", "restricted");
            }
            List<String> history = here.get(peer.path() + "/runs").each("/runs", "/id");
            assertThat(history).hasSize(20);
            await().during(Duration.ofMillis(2500))
                    .until(() ->
                            here.get(peer.path() + "/runs").each("/runs", "/id").equals(history));

            relay.script = (message, replies) -> replies;
            peer.run("succeeded");
            await().until(() ->
                    here.get(peer.path() + "/runs").text("/runs/0/trigger").equals("schedule"));
        }
    }

    @Test
    void peersFromSettingsAndFromAdminsOutliveARestartAsDoesStoppingOne() {
        Event tagged = alice.note(1, "R=x");
        try (ScriptedRelay relay = new ScriptedRelay(List.of(tagged, alice.note(2), alice.event(3, 7, "")))) {
            String[] settings = Stream.of(
                            "url=ws://127.0.0.1:" + relay.port(),
                            "tls.mode=plaintext",
                            "filters[0].kinds[0]=1",
                            "filters[0].#R[0]=x",
                            "filters[1]={\"kinds\":[9]}")
                    .map(setting -> "negentropy.peers.fixed." + setting)
                    .toArray(String[]::new);
            TestService first = TestService.start(settings);
            try (first) {
                Nodes.awaitHolds(first.api(), "{}", List.of(tagged));
                first.api()
                        .put(
                                "/v1/admin/peers/added",
                                "{" + PeerApi.relay(relay.port(), "pull", "{\"kinds\":[8]}") + "}")
                        .expect(201);
                first.api().delete("/v1/admin/peers/fixed").problem(409, "conflict", "negentropy.peers.fixed");
                first.api().post("/v1/admin/peers/fixed/stop", "").ok();
            }
            try (TestService second = first.replica(settings)) {
                Reply peers = second.api().get("/v1/admin/peers");
                assertThat(peers.each("/peers", "/id")).containsExactly("added", "fixed");
                assertThat(peers.each("/peers", "/enabled")).containsExactly("true", "false");
                assertThat(peers.text("/peers/1/status/health")).isEqualTo("stopped");
                assertThat(second.api().post("/v1/admin/peers/fixed/start", "").text("/enabled"))
                        .isEqualTo("true");
            }
        }
    }

    @Test
    void aWorkerRunsOnOneReplicaAnswersOnAnyAndMovesWhenItsOwnStops() {
        try (ScriptedRelay relay = new ScriptedRelay(alice.notes(0, 3))) {
            TestService first = TestService.start();
            PeerApi peer = PeerApi.define(first.api(), PeerApi.relay(relay.port(), "pull", "{}"));
            peer.run("succeeded received=3 accepted=3");
            try (TestService second = first.replica()) {
                PeerApi elsewhere = new PeerApi(second.api(), peer.id());
                try (first) {
                    elsewhere.run("succeeded");
                    assertThat(runsOn(first) + " " + runsOn(second)).isEqualTo("2 0");
                }

                elsewhere.run("succeeded");
                assertThat(runsOn(second)).isEqualTo(1);
            }
        }
    }

    private static long runsOn(TestService service) {
        return service.bean(MeterRegistry.class).find("negentropy.peer.runs").timers().stream()
                .mapToLong(timer -> timer.count())
                .sum();
    }
}
