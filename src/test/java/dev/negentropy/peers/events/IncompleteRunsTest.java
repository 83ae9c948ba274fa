package dev.negentropy.peers.events;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.nostr.Event;
import dev.negentropy.peers.Nodes;
import dev.negentropy.peers.PeerApi;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.Reply;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Against other relays, which refuse our uploads or hide their events. */
class IncompleteRunsTest {

    private static final int MORE_THAN_THE_BREAKER_ALLOWS = 6;

    private final Api here = Nodes.HERE.api();
    private final Author alice = Author.create();
    private final ScriptedRelay relay = new ScriptedRelay(List.of());
    private final PeerApi peer = PeerApi.define(here, PeerApi.relay(relay.port(), "both", alice.filter()));

    @AfterEach
    void stop() {
        peer.close();
        relay.close();
    }

    @Test
    void refusedUploadsShowInHealthAndTheScheduleGoesOn() {
        new Admin(here).publish(alice.notes(0, 3));
        refuseUploads("restricted: members only");

        try (PeerApi scheduled =
                PeerApi.define(here, PeerApi.relay(relay.port(), "push", alice.filter()), "\"interval\":\"1s\"")) {
            for (int run = 0; run < MORE_THAN_THE_BREAKER_ALLOWS; run++) {
                scheduled.run("succeeded incomplete rejected=3 sent=3");
            }
            assertThat(scheduled.status().get("health").asString()).isEqualTo("failing");
            Reply health = here.get("/actuator/health").ok();
            assertThat(health.text("/status")).isEqualTo("DEGRADED");
            assertThat(health.text("/components/peers/details/" + scheduled.id()))
                    .contains("restricted: members only");

            relay.script = (message, replies) -> replies;
            await("a scheduled run, which an open breaker would not allow")
                    .atMost(Duration.ofSeconds(20))
                    .until(() -> scheduled.status().get("health").asString().equals("ok"));
        }
    }

    @ParameterizedTest
    @CsvSource({
        "blocked: not here, succeeded incomplete",
        "invalid: too old, succeeded incomplete",
        "pow: 20 bits, succeeded incomplete",
        "auth-required: who?, succeeded incomplete",
        "'', succeeded incomplete",
        "duplicate: have a newer one, succeeded",
        "blocked: This event was deleted, succeeded"
    })
    void aRefusalLeavesARunIncompleteUnlessThePeerHasNoUseForTheEvent(String reason, String expected) {
        new Admin(here).publish(alice.note(1));
        refuseUploads(reason);
        peer.run(expected + " rejected=1 sent=1", reason);
    }

    @ParameterizedTest
    @CsvSource({
        "false, succeeded incomplete, 'keeps the kinds [4] private'",
        "true, succeeded received=1 accepted=1, ''"
    })
    void aRelayThatWantsAuthForAKindIsAssumedToHideItUnlessItThenShowsIt(
            boolean shows, String expected, String reason) {
        if (shows) {
            Event message = alice.event(1, 4, "", "p=" + Author.create().key());
            relay.events.put(message.id(), message);
        }
        AtomicBoolean authenticated = new AtomicBoolean();
        relay.script = (message, replies) -> {
            if (ScriptedRelay.is(message, "AUTH")) {
                authenticated.set(true);
                return List.of("[\"OK\"," + message.at("/1/id") + ",true,\"\"]");
            }
            return message.at("/2/kinds/0").asInt(0) == 4 && !authenticated.get()
                    ? List.of(
                            "[\"AUTH\",\"late\"]",
                            ScriptedRelay.reply("CLOSED", message, "\"ERROR: auth-required: who?\""))
                    : replies;
        };
        peer.run(expected, reason);
    }

    @Test
    void aRelayThatAnnouncesHiddenAndAnswersNonsenseFailsTheRun() {
        relay.description = "{\"supported_nips\":[77],\"extra_messages\":[\"HIDDEN\"]}";
        relay.script = (message, replies) ->
                ScriptedRelay.is(message, "HIDDEN") ? List.of(ScriptedRelay.reply("HIDDEN", message, "{}")) : replies;
        peer.run("failed", "broke the protocol", "private_kinds");
    }

    private void refuseUploads(String reason) {
        relay.script = (message, replies) -> ScriptedRelay.is(message, "EVENT")
                ? List.of(ScriptedRelay.reply("OK", message, "false,\"" + reason + "\""))
                : replies;
    }
}
