package dev.negentropy.peers.events;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.nostr.Event;
import dev.negentropy.peers.Nodes;
import dev.negentropy.peers.PeerApi;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.TestService;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Two of our relays with private kinds, and what each grant lets them copy. */
class ReplicationTest {

    private static TestService one;
    private static TestService other;

    private final Api here = one.api();
    private final Api there = other.api();
    private final String ourKey = here.get("/").text("/self");
    private final String theirKey = there.get("/").text("/self");
    private final Author alice = Author.create();
    private final String toBob = "p=" + Author.create().key();

    @BeforeAll
    static void start() {
        one = TestService.start("negentropy.relay.private-kinds=4,1059");
        other = TestService.start("negentropy.relay.private-kinds=4,1059");
    }

    @AfterAll
    static void stop() {
        one.close();
        other.close();
    }

    @Test
    void adminGrantsLeaveARunIncompleteAndReplicateGrantsMakeItComplete() {
        List<Event> theirs = List.of(
                alice.note(1), alice.event(2, 4, "", toBob), alice.event(3, 1059, "", toBob), alice.note(4, "-"));
        List<Event> ours = List.of(alice.note(5), alice.event(6, 4, "", toBob), alice.note(7, "-"));
        new Admin(there).publish(theirs);
        new Admin(here).publish(ours);
        String adminHere = new Admin(here).grant("pubkey", theirKey, "admin", "");
        String adminThere = new Admin(there).grant("pubkey", ourKey, "admin", "");

        try (PeerApi peer = define("both", alice.filter())) {
            peer.run(
                    "succeeded incomplete received=2 accepted=1 rejected=2 sent=2",
                    "hides the private kinds [4, 1059]",
                    ourKey + " replicate there",
                    "We hold events that the peer may not read",
                    theirKey + " replicate here",
                    "NIP-70 events that it may not publish here",
                    "restricted: Only its author");
            peer.run("succeeded incomplete rejected=2 sent=1", "NIP-70 events that it may not publish here");
            new Admin(here).revoke(adminHere);
            new Admin(there).revoke(adminThere);

            grantBothWays(alice.filter());
            assertThat(peer.run("succeeded received=3 accepted=3 sent=2").has("reason"))
                    .isFalse();
            peer.run("succeeded");
        }
        List<Event> all = Stream.concat(theirs.stream(), ours.stream()).toList();
        Nodes.assertHolds(here, alice.filter(), all);
        Nodes.assertHolds(there, alice.filter(), all);
    }

    @Test
    void aGrantReachesOnlyWhatItMatchesAndANarrowerFilterNeedsNoMore() {
        Event message = alice.event(1, 4, "", toBob);
        new Admin(there).publish(message, alice.event(2, 1059, "", toBob));
        grantBothWays(alice.filter("\"kinds\":[4]"));

        try (PeerApi wide = define("pull", alice.filter());
                PeerApi narrow = define("pull", alice.filter("\"kinds\":[1,4]"))) {
            wide.run("succeeded incomplete received=1 accepted=1", "private kinds [1059]");
            narrow.run("succeeded");
        }
        Nodes.assertHolds(here, alice.filter(), List.of(message));
    }

    @Test
    void aLiveLinkCarriesPrivateAndNip70EventsBothWays() {
        List<Event> events = List.of(
                alice.event(1, 4, "", toBob), alice.note(2, "-"), alice.event(3, 1059, "", toBob), alice.note(4, "-"));
        grantBothWays(alice.filter());

        try (PeerApi peer = define("both", alice.filter(), "\"live\":true,\"interval\":\"1h\"")) {
            peer.awaitFollowing();
            new Admin(there).publish(events.subList(0, 2));
            new Admin(here).publish(events.subList(2, 4));
            Nodes.awaitHolds(here, alice.filter(), events);
            Nodes.awaitHolds(there, alice.filter(), events);
            assertThat(peer.status().get("health").asString()).isEqualTo("ok");
        }
    }

    @Test
    void aNip70EventThatALiveLinkMustRefuseMakesThePeerFailing() {
        String notes = alice.filter("\"kinds\":[1]");
        try (PeerApi peer =
                PeerApi.define(here, PeerApi.relay(there.port(), "pull", notes), "\"live\":true,\"interval\":\"1h\"")) {
            peer.awaitFollowing();
            new Admin(there).publish(alice.note(1, "-"));

            await().atMost(Duration.ofSeconds(30))
                    .until(() -> peer.status().get("health").asString().equals("failing"));
            assertThat(peer.status().get("reason").asString()).contains("NIP-70", "give the peer an authPubkey");
        }
    }

    @Test
    void theRelayTellsAClientWhatItsRulesHideAndNothingOfItsEvents() {
        Author reader = Author.create();
        assertThat(there.get("/").each("/extra_messages", "")).containsExactly("HIDDEN");
        try (NostrClient client = new NostrClient(there)) {
            client.send("HIDDEN", "h", "{\"kinds\":[4]}");
            assertThat(client.expect("CLOSED", "h").get(2).asString()).startsWith("auth-required:");
            client.send("HIDDEN", "h", "{\"kinds\":4}");
            assertThat(client.expect("CLOSED", "h").get(2).asString()).startsWith("invalid:");
            client.authenticate(reader);

            assertThat(hiddenKinds(client, alice.filter()))
                    .as("though alice has no events")
                    .isEqualTo("[4,1059]");
            assertThat(hiddenKinds(client, "{\"kinds\":[1]}")).isEqualTo("[]");
            assertThat(hiddenKinds(client, "{\"#p\":[\"" + reader.key() + "\"]}"))
                    .isEqualTo("[]");
            String grant = new Admin(there).grant(reader, "replicate", "{}");
            assertThat(hiddenKinds(client, "{}")).isEqualTo("[]");
            new Admin(there).revoke(grant);
            assertThat(hiddenKinds(client, "{}")).isEqualTo("[4,1059]");
        }
    }

    @Test
    void aReplicateGrantGivesNoSetsAndNoAdministration() {
        Admin.Key key = new Admin(there).newKey();
        new Admin(there).grant(key, "replicate", alice.filter());
        Event message = alice.event(1, 4, "", toBob);
        Author carol = Author.create();
        new Admin(there).publish(carol.event(1, 4, "", toBob));

        new Admin(key.api()).publish(message);
        Nodes.assertHolds(key.api(), "{\"#p\":[\"" + toBob.substring(2) + "\"]}", List.of(message));
        key.api().post("/v1/events", Author.json(carol.note(2, "-"))).problem(403, "forbidden", "Only its author");
        key.api().get("/v1/sets/any").problem(403, "forbidden");
        key.api().get("/v1/admin/acl").problem(403, "forbidden");

        String principal = "{\"principalType\":\"key\",\"principal\":\"" + key.id() + "\",";
        there.post("/v1/admin/acl", principal + "\"capability\":\"replicate\",\"set\":\"*\"}")
                .problem(400, "invalid_request", "has match and no set");
        assertThat(Stream.of(message, carol.event(1, 4, "", toBob))
                        .map(event -> there.post(
                                        "/v1/admin/acl/check",
                                        principal + "\"capability\":\"sync_read\",\"event\":" + Author.json(event)
                                                + "}")
                                .ok()
                                .text("/allowed")))
                .containsExactly("true", "false");
    }

    private PeerApi define(String direction, String filter, String... more) {
        Stream<String> fields =
                Stream.of(PeerApi.relay(there.port(), direction, filter), "\"authPubkey\":\"" + theirKey + "\"");
        return PeerApi.define(here, Stream.concat(fields, Stream.of(more)).toArray(String[]::new));
    }

    private void grantBothWays(String match) {
        new Admin(here).grant("pubkey", theirKey, "replicate", match);
        new Admin(there).grant("pubkey", ourKey, "replicate", match);
    }

    private static String hiddenKinds(NostrClient client, String filter) {
        client.send("HIDDEN", "h", filter);
        return client.expect("HIDDEN", "h").at("/2/private_kinds").toString();
    }
}
