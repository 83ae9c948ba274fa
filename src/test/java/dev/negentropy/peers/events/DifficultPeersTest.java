package dev.negentropy.peers.events;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.index.VectorStorage;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.FilterJson;
import dev.negentropy.peers.Nodes;
import dev.negentropy.peers.PeerApi;
import dev.negentropy.protocol.Negentropy;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.Reply;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** Against relays that are limited, silent or dishonest. */
class DifficultPeersTest {

    private final Api here = Nodes.HERE.api();
    private final Author alice = Author.create();
    private final List<Event> notes = alice.notes(1000, 1300);
    private final ScriptedRelay relay = new ScriptedRelay(notes);
    private final PeerApi peer = PeerApi.define(here, PeerApi.relay(relay.port(), "both", alice.filter()));

    @AfterEach
    void stop() {
        peer.close();
        relay.close();
    }

    @Test
    void aCapOnResultsLosesNothing() {
        relay.mostResults = 7;

        peer.run("succeeded received=300 accepted=300");
    }

    @Test
    void requestsThatAreInFlightTogetherAreAllRepeatedAfterALateChallenge() {
        AtomicBoolean authenticated = new AtomicBoolean();
        relay.script = (message, replies) -> {
            if (ScriptedRelay.is(message, "AUTH")) {
                authenticated.set(true);
                return List.of("[\"OK\"," + message.at("/1/id") + ",true,\"\"]");
            }
            return message.at("/2/ids").size() > 1 && !authenticated.get()
                    ? List.of("[\"AUTH\",\"late\"]", ScriptedRelay.reply("CLOSED", message, "\"auth-required: who?\""))
                    : replies;
        };

        peer.run("succeeded received=300 accepted=300");

        assertThat(relay.mostOpenSubscriptions()).isEqualTo(3);
    }

    @Test
    void aRelayIsNotAskedForMoreSubscriptionsThanItAllows() {
        relay.description = "{\"supported_nips\":[77],\"limitation\":{\"max_subscriptions\":2}}";

        peer.run("succeeded received=300 accepted=300");

        assertThat(relay.mostOpenSubscriptions()).isEqualTo(1);
    }

    @Test
    void aSilentPeerFailsTheRunAndDegradesHealthButNeitherProbe() {
        relay.script = (message, replies) -> List.of();
        here.post(peer.path() + "/start", "").ok();

        await().atMost(Duration.ofSeconds(30)).until(() -> peer.status().has("reason"));
        assertThat(peer.status().get("reason").asString()).contains("did not answer within 5 s");

        assertThat(peer.status().get("health").asString()).isEqualTo("failing");
        Reply health = here.get("/actuator/health").ok();
        assertThat(health.text("/status")).isEqualTo("DEGRADED");
        assertThat(health.text("/components/peers/details/" + peer.id())).contains("did not answer");
        assertThat(here.withToken(null).get("/actuator/health").body()).doesNotContain(peer.id());
        Stream.of("liveness", "readiness")
                .forEach(probe ->
                        here.withToken(null).get("/actuator/health/" + probe).is("{\"status\":\"UP\"}"));
        assertThat(here.get("/actuator/peers").each("/peers", "/id")).contains(peer.id());
        await().untilAsserted(() -> assertThat(here.get("/actuator/prometheus").body())
                .contains("negentropy_peer_failing{peer=\"" + peer.id() + "\"} 1"));
    }

    @Test
    void aPeerThatAnswersOnlyWithNoticesIsQuoted() {
        relay.script = (message, replies) -> List.of("[\"NOTICE\",\"go\\u0000away\\n\"]");

        peer.run("failed", "did not answer", "go away");
    }

    @Test
    void aPeerThatNeverConvergesFailsTheRun() {
        relay.script = (message, replies) -> message.get(0).asString().startsWith("NEG-")
                ? List.of(ScriptedRelay.reply("NEG-MSG", message, "\"61000001" + "ab".repeat(16) + "\""))
                : replies;

        peer.run("failed", "not converging");
    }

    @Test
    void whatIsListedAndThenWithheldIsMissingUntilItComes() {
        relay.script = (message, replies) -> replies.stream()
                .filter(reply -> !reply.startsWith("[\"EVENT")
                        || !reply.contains(notes.get(5).id().toHex()))
                .toList();

        peer.run("failed received=299 accepted=299 missing=1", "did not send");
        assertThat(peer.status().get("lastError").asString()).contains("did not send");

        relay.script = (message, replies) -> replies;
        peer.run("succeeded received=1 accepted=1");
        assertThat(peer.status().has("lastSuccess")).isTrue();
    }

    @Test
    void nothingForgedUnrequestedOrOutsideTheFilterIsStored() {
        Event unasked = alice.note(1);
        Event outside = Author.create().note(1);
        byte[] listing = new Negentropy(VectorStorage.of(Author.items(List.of(notes.get(0), notes.get(1), outside))))
                .respond(HexFormat.of().parseHex("6100000200"));
        relay.script = (message, replies) -> {
            if (ScriptedRelay.is(message, "NEG-OPEN")) {
                return List.of(ScriptedRelay.reply(
                        "NEG-MSG", message, '"' + HexFormat.of().formatHex(listing) + '"'));
            }
            Stream<String> lies = message.at("/2/ids").size() < 3
                    ? Stream.empty()
                    : Stream.of(unasked, outside)
                            .map(event -> ScriptedRelay.reply("EVENT", message, Author.json(event)));
            return Stream.concat(
                            lies,
                            replies.stream()
                                    .map(reply -> reply.replace(notes.get(1).sig(), unasked.sig())))
                    .toList();
        };

        peer.run("succeeded received=4 accepted=1 rejected=3");

        Nodes.assertHolds(here, "[" + alice.filter() + ",{\"ids\":[\"" + outside.id() + "\"]}]", notes.subList(0, 1));
    }

    @Test
    void anExpiredEventIsFetchedOnce() {
        Event expired = alice.note(1, "expiration=2");
        relay.events.put(expired.id(), expired);

        peer.run("succeeded received=301 accepted=300 rejected=1");
        peer.run("succeeded");
    }

    @Test
    void anEventDatedTooFarAheadIsFetchedOnceAndCountedOnEveryRun() {
        Event early = alice.note(Instant.now().plus(Duration.ofDays(1)).getEpochSecond());
        relay.events.put(early.id(), early);

        peer.run("succeeded received=301 accepted=300 rejected=1");
        peer.run("succeeded rejected=1", "refused before");
    }

    @Test
    void aQueryThatIsTooBigIsHalvedUntilItIsNot() {
        relay.script = (message, replies) -> ScriptedRelay.is(message, "NEG-OPEN")
                        && notes.stream()
                                        .filter(FilterJson.read(message.get(2))::matches)
                                        .count()
                                > 40
                ? List.of(ScriptedRelay.reply("NEG-ERR", message, "\"blocked: this query is too big\""))
                : replies;

        peer.run("succeeded received=300 accepted=300");

        relay.script = (message, replies) -> ScriptedRelay.is(message, "NEG-OPEN")
                ? List.of(ScriptedRelay.reply("NEG-ERR", message, "\"blocked: too many query results\""))
                : replies;
        peer.run("failed", "even one second");
    }

    @Test
    void anUploadRefusedForATransientReasonIsSentAgainOnALaterRun() {
        Event ours = alice.note(1);
        new Admin(here).publish(ours, alice.event(2, 1, "x".repeat(140_000)));
        relay.description = "{\"supported_nips\":[77],\"limitation\":{\"max_message_length\":131072}}";
        relay.script = (message, replies) -> ScriptedRelay.is(message, "EVENT")
                ? List.of(ScriptedRelay.reply("OK", message, "false,\"rate-limited: slow down\""))
                : replies;

        peer.run("failed received=300 accepted=300 rejected=6 sent=3", "rate-limited");

        relay.script = (message, replies) -> replies;
        peer.run("succeeded incomplete rejected=1 sent=1", "larger than the peer takes");
        assertThat(relay.uploads()).containsOnly(ours.id().toHex());
    }

    @ParameterizedTest
    @ValueSource(strings = {"{\"supported_nips\":[1]}", "not a description"})
    void aRelayWithoutNip77IsReadInPagesThatSplitSeconds(String description) {
        List<Event> crowd = IntStream.range(0, 20)
                .mapToObj(i -> alice.event(1250, 1, "n" + i))
                .toList();
        crowd.forEach(event -> relay.events.put(event.id(), event));
        List<Event> ours = List.of(alice.note(5), alice.event(1250, 1, "ours"), alice.note(9000));
        new Admin(here).publish(ours);
        new Admin(here).publish(notes.subList(0, 100));
        relay.description = description;
        relay.mostResults = 55;
        relay.script = (message, replies) ->
                ScriptedRelay.is(message, "NEG-OPEN") ? List.of("[\"NOTICE\",\"unknown command\"]") : replies;

        peer.run("succeeded received=320 accepted=220 duplicate=100 sent=3");
        assertThat(relay.uploads())
                .containsExactlyInAnyOrderElementsOf(
                        ours.stream().map(event -> event.id().toHex()).toList());

        relay.mostResults = 10;
        peer.run("failed .*", "dated 1250");
    }

    @Test
    void aRelayWithoutNip77CannotHideEventsOfItsOldestSecondBehindACapThatItDoesNotDeclare() {
        relay.events.keySet().retainAll(Set.of(notes.get(1).id()));
        IntStream.range(0, 12)
                .mapToObj(i -> alice.event(1000, 1, "n" + i))
                .forEach(event -> relay.events.put(event.id(), event));
        relay.description = "{\"supported_nips\":[1]}";

        relay.mostResults = 10;
        peer.run("failed received=11 accepted=11", "dated 1000");

        relay.mostResults = 13;
        peer.run("succeeded received=13 accepted=2 duplicate=11");
    }

    @Test
    void aRelayThatSaysItHasMoreAndSendsNothingFailsTheRun() {
        relay.description = "{\"supported_nips\":[1]}";
        relay.script = (message, replies) -> ScriptedRelay.is(message, "REQ")
                ? List.of(ScriptedRelay.reply("EOSE", message, "[\"more\"]"))
                : replies;

        peer.run("failed", "sends none");
    }

    @Test
    void anAbortKeepsWhatWasCommitted() {
        relay.script = (message, replies) -> ScriptedRelay.is(message, "NEG-MSG") ? List.of() : replies;
        String run = peer.start();
        await().pollInterval(Duration.ofMillis(10))
                .until(() -> relay.received.stream().anyMatch(message -> ScriptedRelay.is(message, "NEG-MSG")));
        String waiting = peer.start();
        assertThat(peer.start()).as("at most one run waits").isEqualTo(waiting);
        assertThat(here.get(run).text("/state/type") + " " + here.get(waiting).text("/state/type"))
                .isEqualTo("running pending");

        assertThat(here.post(waiting + "/abort", "").expect(202).text("/state/result/type"))
                .isEqualTo("aborted");
        here.post(run + "/abort", "").expect(202);

        JsonNode state = peer.settled(run);
        int kept = state.at("/outcome/accepted").asInt();
        assertThat(List.of(
                        state.at("/outcome/type").asString(),
                        state.at("/result/type").asString()))
                .containsOnly("aborted");
        assertThat(kept).isBetween(1, 299);
        Nodes.assertHolds(here, alice.filter(), notes.subList(0, kept));
    }

    @Test
    void anAbortThatComesAsTheWorkEndsIsTheResultButNotTheOutcome() throws Exception {
        peer.run("succeeded .*");
        String run;
        // The worker must update this row before it can settle the run, so holding it makes the race certain.
        try (Connection holder = Nodes.HERE.database().connect()) {
            relay.script = (message, replies) -> {
                if (ScriptedRelay.is(message, "NEG-OPEN")) {
                    lockStatus(holder);
                }
                return replies;
            };
            run = peer.start();
            await().pollInterval(Duration.ofMillis(10))
                    .until(() -> !Nodes.HERE
                            .database()
                            .sql(
                                    "SELECT pid FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND query LIKE 'UPDATE peer_status SET last_success%'")
                            .isEmpty());
            here.post(run + "/abort", "").expect(202);
        }

        JsonNode state = peer.settled(run);
        assertThat(state.at("/outcome/type").asString() + " "
                        + state.at("/result/type").asString())
                .isEqualTo("succeeded aborted");
    }

    private void lockStatus(Connection holder) {
        try {
            holder.setAutoCommit(false);
            holder.createStatement().execute("SELECT FROM peer_status WHERE peer = '" + peer.id() + "' FOR UPDATE");
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }
}
