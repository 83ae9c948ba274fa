package dev.negentropy.access.acl;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.nostr.Event;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.EventStream;
import dev.negentropy.testing.Guarded;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.TestService;
import dev.negentropy.testing.TestSocket;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

class AclTest {

    private final Api root = Guarded.SERVICE.api();
    private final Admin admin = new Admin(root);
    private final Author alice = Author.create();

    @Test
    void anEventWithAPublicAndAProtectedValueIsHiddenFromEveryFilter() {
        Event open = alice.event(1, 5000, "", "r=public");
        Event both = alice.event(2, 5000, "", "r=public", "r=accounts");
        admin.publish(open, both);
        String asked = alice.filter("\"kinds\":[5000]", "\"#r\":[\"public\"]");

        try (NostrClient client = new NostrClient(root)) {
            assertThat(client.query(asked, alice.filter(), "{\"ids\":[\"" + both.id() + "\"]}"))
                    .containsExactly(open);
            assertThat(client.refusal("{\"kinds\":[5000]}")).startsWith("auth-required:");
            assertThat(client.refusal("{\"#r\":[\"accounts\",\"public\"]}")).startsWith("auth-required:");
            client.store(alice.event(3, 5000, "", "r=elsewhere"));
        }
        assertThat(admin.newKey().api().post("/v1/events/query", asked).each("/events", "/id"))
                .containsExactly(open.id().toHex());
    }

    @Test
    void theStrictSettingRefusesWhatNoGrantCoversAndAuthCanBeRequired() {
        try (TestService service = TestService.start(
                        "negentropy.acl.protected-filters[0]=" + Guarded.ACCOUNTS,
                        "negentropy.acl.strict-filters=true",
                        "negentropy.relay.require-auth-to-read=true",
                        "negentropy.relay.require-auth-to-write=true");
                NostrClient client = new NostrClient(service.api())) {
            assertThat(client.refusal("{\"kinds\":[1]}")).startsWith("auth-required:");
            assertThat(client.publish(alice.note(1))).startsWith("false auth-required:");
            assertThat(service.api().get("/").text("/limitation/auth_required")).isEqualTo("true");
            new Admin(service.api()).grant(alice, "sync_read", Guarded.ACCOUNTS);
            client.authenticate(alice);

            client.store(alice.note(1));
            assertThat(client.query("{\"kinds\":[1]}", Guarded.ACCOUNTS)).hasSize(1);
            assertThat(client.refusal("{}")).startsWith("restricted:");
            assertThat(client.refusal("{\"kinds\":[5000]}")).startsWith("restricted:");
        }
    }

    @Test
    void aKeySeesAndChangesOnlyItsOwnSets() {
        String prefix = Api.newSetName();
        Admin.Key key = admin.newKey();
        Stream.of(":b", ":c", ".other", "-exact", "-exactly")
                .forEach(suffix -> root.put("/v1/sets/" + prefix + suffix, "{}"));
        Stream.of(":*", ":c", "-exact").forEach(suffix -> admin.grant(key, "sync_read", prefix + suffix));
        admin.grant(key, "sync_write", prefix + ":*");

        key.api().add(prefix + ":a", Items.numbered(0, 3)).ok();

        assertThat(key.api().get("/v1/sets").each("/sets", "/name"))
                .containsExactly(prefix + "-exact", prefix + ":a", prefix + ":b", prefix + ":c");
        key.api()
                .post("/v1/sets/" + prefix + ":a/diff?with=" + prefix + ".other", "")
                .problem(403, "forbidden", "sync_read");
        key.api().get("/v1/sets/" + prefix + ".absent").problem(403, "forbidden");
        key.api().put("/v1/sets/" + prefix + ":a", "{\"quotaBytes\":null}").problem(403, "forbidden", "admin");
        key.api().get("/actuator/prometheus").problem(403, "forbidden");
        admin.newKey().api().get("/v1/sets").is("{\"sets\":[]}");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void revokingAGrantOrItsKeyEndsWhatIsOpenOnASet(boolean wholeKey) {
        String set = root.newSet(List.of());
        Admin.Key key = admin.newKey();
        String grant = admin.grant(key, "sync_read", set);
        String session = key.api().openSession(set);
        try (TestSocket socket = new TestSocket(key.api(), "/v1/sets/" + set + "/socket");
                EventStream feed = new EventStream(key.api(), "/v1/sets/" + set + "/changes")) {
            socket.exchange(new byte[] {0x61});
            feed.next();
            assertThat(root.get("/v1/admin/sessions?limit=1000").each("/sessions", "/owner"))
                    .contains("key:" + key.id());

            root.delete(wholeKey ? "/v1/admin/keys/" + key.id() : "/v1/admin/acl/" + grant)
                    .expect(204);
            root.add(set, Items.numbered(0, 1)).ok();

            assertThat(key.api().post(session + "/messages", "text/plain", "61").status())
                    .isIn(401, 403, 404);
            assertThat(socket.closure()).startsWith("1008 ");
            assertThat(feed.next().name()).isEqualTo("problem");
        }
        assertThat(root.get("/v1/admin/acl?principal=" + key.id()).each("/grants", "/id"))
                .isEmpty();
    }

    @Test
    void revokingOnOneReplicaEndsWhatIsOpenOnAnothersRelay() {
        String named = alice.filter("\"kinds\":[5000]");
        Event secret = alice.event(2, 5000, "", "r=accounts");
        Event open = alice.note(3);
        try (TestService replica = Guarded.SERVICE.replica("negentropy.acl.protected-filters[0]=" + Guarded.ACCOUNTS);
                NostrClient client = new NostrClient(replica.api())) {
            String grant = admin.grant(alice, "sync_read", Guarded.ACCOUNTS);
            client.authenticate(alice);
            client.subscribe("named", named);
            client.subscribe("wide", alice.filter());
            client.assertSyncLists(alice.filter(), List.of());

            admin.revoke(grant);

            assertThat(Stream.generate(client::next)
                            .limit(2)
                            .map(reply ->
                                    reply.get(0).asString() + " " + reply.get(1).asString()))
                    .containsExactlyInAnyOrder("CLOSED named", "NEG-ERR all");
            admin.publish(secret, open);
            assertThat(client.expectEvent("wide")).isEqualTo(open);
            assertThat(replica.api().get("/v1/admin/identity").json())
                    .isEqualTo(root.get("/v1/admin/identity").json());
        }
    }

    @Test
    void grantsAreListedByTheirFieldsAndExplained() {
        String read = admin.grant(alice, "sync_read", Guarded.ACCOUNTS);
        String write = admin.grant(alice, "sync_write", "orders*");
        String list = "/v1/admin/acl?principalType=pubkey&principal=" + alice.key();
        String who = "{\"principalType\":\"pubkey\",\"principal\":\"" + alice.key() + "\",";

        assertThat(admin.grant(alice, "sync_read", Guarded.ACCOUNTS)).isEqualTo(read);
        assertThat(root.get(list).each("/grants", "/id")).containsExactlyInAnyOrder(read, write);
        assertThat(root.get(list + "&capability=sync_write").each("/grants", "/set"))
                .containsExactly("orders*");
        assertThat(root.get("/v1/admin/acl/protected").text("/filters/0/#r/1")).isEqualTo("billing");
        assertThat(check(who + "\"event\":{\"kind\":5000,\"tags\":[[\"r\",\"accounts\"]]}}"))
                .isEqualTo("true true " + read);
        assertThat(check(who + "\"capability\":\"sync_write\",\"set\":\"orders-eu\"}"))
                .isEqualTo("true true " + write);
        assertThat(check(who + "\"set\":\"orders-eu\"}")).isEqualTo("false true ");
        assertThat(check(who + "\"filter\":" + Guarded.BILLING + "}")).isEqualTo("false true ");
        assertThat(check("{\"filter\":{}}")).isEqualTo("true true ");
        assertThat(check("{\"filter\":{\"kinds\":[1]}}")).isEqualTo("true false ");
        assertThat(check("{\"event\":{\"kind\":5000}}")).isEqualTo("true false ");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            admin   | admin | admin      |                       | principalType
            pubkey  | npub1 | admin      |                       | hex
            key     | gone  | admin      |                       | no key
            subject | a     | write      | ,"set":"a"            | capability
            subject | a     | sync_read  |                       | either set or match
            subject | a     | admin      | ,"set":"a"            | neither
            subject | a     | sync_read  | ,"set":"a*b"          | followed by *
            subject | a     | sync_read  | ,"match":{"kind":[1]} | "kind"
            """)
    void aGrantThatCannotMeanWhatWasIntendedIsRefused(
            String type, String principal, String capability, String scope, String cause) {
        root.post(
                        "/v1/admin/acl",
                        "{\"principalType\":\"%s\",\"principal\":\"%s\",\"capability\":\"%s\"%s}"
                                .formatted(type, principal, capability, Objects.toString(scope, "")))
                .problem(400, "invalid_request", cause);
    }

    private String check(String question) {
        JsonNode decision = root.post("/v1/admin/acl/check", question).ok().json();
        assertThat(decision.get("reason").asString()).isNotBlank();
        return decision.get("allowed") + " " + decision.get("protected") + " "
                + decision.path("grant").asString("");
    }
}
