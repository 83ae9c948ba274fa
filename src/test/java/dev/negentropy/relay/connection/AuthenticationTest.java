package dev.negentropy.relay.connection;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.Curated;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.RelayTestBase;
import dev.negentropy.testing.TestService;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

class AuthenticationTest extends RelayTestBase {

    @Test
    void aProtectedEventIsTakenOnlyFromItsAuthorOfSeveralKeys() {
        Event event = alice.note(1, "-");

        client.assertQuiet();
        assertThat(client.challenges())
                .as("none while there is nothing to authenticate for")
                .isEmpty();
        assertThat(client.publish(event)).startsWith("false auth-required:");
        assertThat(client.challenges()).hasSize(1);

        assertThat(client.authenticate(bob)).isEqualTo("true");
        assertThat(client.publish(event)).startsWith("false restricted:");

        assertThat(client.authenticate(alice, "ws://localhost:" + api.port() + "/"))
                .isEqualTo("true");
        client.store(event, bob.note(1, "-"));
    }

    @Test
    void onlyAFreshAnswerToThisChallengeForThisRelayCounts() {
        String relay = "relay=ws://127.0.0.1:" + api.port();
        String challenge = "challenge=" + client.challenge();
        long now = Instant.now().getEpochSecond();
        Event good = alice.event(now, Kinds.CLIENT_AUTH, "", relay, challenge);

        for (Event bad : List.of(
                alice.event(now, 1, "", relay, challenge),
                alice.event(now - 700, Kinds.CLIENT_AUTH, "", relay, challenge),
                alice.event(now, Kinds.CLIENT_AUTH, "", relay, "challenge=another"),
                alice.event(now, Kinds.CLIENT_AUTH, "", "relay=wss://elsewhere.example", challenge),
                new Event(
                        good.id(),
                        good.pubkey(),
                        now,
                        good.kind(),
                        good.tags(),
                        "",
                        bob.note(1).sig()))) {
            assertThat(client.answer(bad)).startsWith("false invalid:");
        }
        assertThat(client.publish(alice.note(1, "-"))).startsWith("false auth-required:");
        assertThat(client.publish(good)).startsWith("false invalid:");
    }

    @Test
    void behindAProxyOnlyThePublicUrlCountsAndPrivateKindsNeverLeak() {
        String url = "wss://Sync.example:443/relay/";
        Event wrap = bob.event(1, Kinds.GIFT_WRAP, "", "p=" + alice.key());
        Event open = bob.note(2, "p=" + alice.key());
        String inbox = "{\"#p\":[\"" + alice.key() + "\"]}";
        try (TestService service = TestService.start(
                        "negentropy.public-url=https://sync.example/relay", "negentropy.relay.private-kinds=4,1059");
                NostrClient recipient = new NostrClient(service.api());
                NostrClient stranger = new NostrClient(service.api())) {
            assertThat(recipient.authenticate(alice))
                    .startsWith("false invalid:")
                    .contains("negentropy.public-url");
            assertThat(recipient.authenticate(alice, "wss://sync.example")).startsWith("false invalid:");
            assertThat(recipient.authenticate(alice, url)).isEqualTo("true");
            assertThat(stranger.refusal("{\"kinds\":[1059]}")).startsWith("auth-required:");
            assertThat(stranger.challenges())
                    .as("sent on connecting, and again before the refusal")
                    .hasSize(2)
                    .containsOnly(stranger.challenge());
            recipient.subscribe("live", inbox);
            stranger.subscribe("live", inbox);

            service.api()
                    .post("/v1/events", "[" + Author.json(wrap) + "," + Author.json(open) + "]")
                    .ok();

            assertThat(List.of(recipient.expectEvent("live"), recipient.expectEvent("live")))
                    .containsExactly(wrap, open);
            recipient.assertSyncLists(inbox, List.of(wrap, open));
            assertThat(stranger.expectEvent("live")).isEqualTo(open);
            assertThat(stranger.authenticate(Author.create(), url)).isEqualTo("true");
            stranger.assertSyncLists(inbox, List.of(open));
            assertThat(stranger.query(inbox, "{\"ids\":[\"" + wrap.id() + "\"]}"))
                    .containsExactly(open);
            assertThat(stranger.count("{\"kinds\":[1059],\"#p\":[\"" + alice.key() + "\"]}")
                            .toString())
                    .isEqualTo("{\"count\":0,\"hll\":\"" + "00".repeat(256) + "\"}");
        }
    }

    @Test
    void aRepostMayNotEmbedAProtectedEvent() {
        client.store(bob.event(1, Kinds.REPOST, Author.json(alice.note(1))), bob.event(1, Kinds.REPOST, ""));

        assertThat(client.publish(bob.event(2, Kinds.REPOST, Author.json(alice.note(1, "-")))))
                .startsWith("false blocked:");
    }

    @Test
    void anEphemeralGiftWrapIsAsPrivateAsAStoredOne() {
        Event wrap = alice.event(1, Kinds.EPHEMERAL_GIFT_WRAP, "", "p=" + bob.key());
        try (NostrClient stranger = new NostrClient(Curated.SERVICE.api());
                NostrClient recipient = new NostrClient(Curated.SERVICE.api())) {
            recipient.authenticate(bob);
            recipient.subscribe("r", alice.filter());
            stranger.subscribe("s", alice.filter());

            stranger.store(wrap);

            assertThat(recipient.expectEvent("r")).isEqualTo(wrap);
            stranger.assertQuiet();
        }
    }
}
