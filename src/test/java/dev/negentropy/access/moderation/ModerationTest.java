package dev.negentropy.access.moderation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.protocol.Id;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.Guarded;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestSocket;
import java.net.http.WebSocketHandshakeException;
import java.time.Instant;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

class ModerationTest {

    private static final String RPC = "application/nostr+json+rpc";

    private final Api root = Guarded.SERVICE.api();
    private final Author alice = Author.create();
    private final Author bob = Author.create();
    private final NostrClient client = new NostrClient(root);

    @AfterEach
    void disconnect() {
        client.close();
    }

    @Test
    void aBanHidesAndRefusesUntilItIsLiftedButCannotStopVanishing() {
        Event banned = bob.note(1);
        Event kept = bob.note(2);
        client.store(alice.note(1), banned, kept);
        try (NostrClient hers = new NostrClient(root)) {
            hers.authenticate(alice);

            call("banpubkey", alice.key(), "spam\\u0000<b>");
            call("banevent", banned.id().toHex());

            assertThat(hers.socket().closure()).startsWith("1008 blocked");
        }
        assertThat(client.query(alice.filter(), bob.filter())).containsExactly(kept);
        client.assertSyncLists(bob.filter(), List.of(kept));
        assertThat(List.of(client.publish(alice.note(2)), client.publish(banned), client.authenticate(alice)))
                .allMatch(ok -> ok.startsWith("false blocked:"));
        assertThat(call("listbannedpubkeys").toString())
                .contains("\"pubkey\":\"" + alice.key() + "\"", "spam\\u0000<b>");
        client.store(alice.event(0, Kinds.VANISH, "", "relay=ALL_RELAYS"));

        call("unbanpubkey", alice.key());
        call("allowevent", banned.id().toHex());
        assertThat(client.query(alice.filter("\"kinds\":[1]"), bob.filter())).hasSize(3);
    }

    @Test
    void whileAListOfAllowedKeysOrKindsHasEntriesOnlyTheyAreTaken() {
        try {
            call("allowpubkey", alice.key());
            call("allowkind", "1");
            client.store(alice.note(1));
            assertThat(client.publish(bob.note(1))).startsWith("false auth-required:");
            assertThat(client.publish(alice.event(1, 7, ""))).startsWith("false blocked:");
            assertThat(call("listallowedkinds").toString()).isEqualTo("[1]");

            client.authenticate(alice);
            client.store(bob.note(1));

            call("disallowkind", "1");
            assertThat(client.publish(alice.note(2))).startsWith("false blocked:");
        } finally {
            call("unallowpubkey", alice.key());
            Stream.of("allowed-kinds", "disallowed-kinds")
                    .forEach(list -> root.delete("/v1/admin/moderation/" + list + "?value=1")
                            .expect(204));
        }
    }

    @Test
    void undoingABanOnAKindOnlyUndoesItAndABanNeverWidensWhatIsTaken() {
        Event note = alice.note(1);
        try {
            call("disallowkind", "7");
            call("allowkind", "7");
            client.store(note, alice.event(1, 7, ""));

            call("allowkind", "1");
            call("disallowkind", "1");
            assertThat(Stream.of(alice.note(2), alice.event(2, 7, "")).map(client::publish))
                    .allMatch(ok -> ok.startsWith("false blocked:"));
            assertThat(call("listallowedkinds")).isEmpty();

            client.store(alice.deletion(3, "e=" + note.id()));
            assertThat(client.query(alice.filter("\"kinds\":[1]"))).isEmpty();
            call("allowkind", "1");
            client.store(alice.note(2));
        } finally {
            root.delete("/v1/admin/moderation/allowed-kinds?value=1").expect(204);
        }
    }

    @Test
    void aBlockedAddressIsRejectedAndItsConnectionsAreClosed() {
        String header = "X-Forwarded-For";
        String blocked = "/v1/admin/moderation/blocked-addresses";
        try (TestSocket open = new TestSocket(root.withToken(null), "/", header, "192.0.2.7")) {
            assertThat(root.post(blocked, "{\"value\":\"192.0.2.9/24\"}").ok().text("/value"))
                    .isEqualTo("192.0.2.0/24");
            call("blockip", "2001:DB8::/32");

            assertThat(open.closure()).startsWith("1008 blocked");
        }
        Stream.of("192.0.2.7", "198.51.100.1, 192.0.2.7:4711, 10.1.2.3", "::ffff:192.0.2.7", "[2001:db8::1]:80")
                .forEach(hops -> root.get("/v1/sets", header, hops).problem(403, "blocked"));
        Stream.of("192.0.3.7", "192.0.2.7, 198.51.100.1", "unknown")
                .forEach(hops -> root.get("/v1/sets", header, hops).ok());
        assertThatThrownBy(() -> new TestSocket(root.withToken(null), "/", header, "192.0.2.7"))
                .hasCauseInstanceOf(WebSocketHandshakeException.class);
        root.post(blocked, "{\"value\":\"127.0.0.0/8\"}").problem(409, "conflict", "lock you out");
        root.post(blocked, "{\"value\":\"example.org\"}").problem(400, "invalid_request", "not an IP address");

        root.delete(blocked + "?value=192.0.2.0/24").expect(204);
        root.get("/v1/sets", header, "192.0.2.7").ok();
    }

    @Test
    void aKeyWithAnAdminGrantManagesTheRelayAndIsAudited() {
        new Admin(root).grant(alice, "admin", "");
        String body = "{\"method\":\"banevent\",\"params\":[\"" + bob.key() + "\",\"why\"]}";
        Event proof = alice.event(
                Instant.now().getEpochSecond(),
                Kinds.HTTP_AUTH,
                "",
                "u=ws://localhost:" + root.port(),
                "method=POST",
                "payload=" + Id.sha256(body.getBytes(UTF_8)));

        root.signed(proof, "POST", "/", RPC, body).is("{\"result\":true}");
        root.put("/v1/sets/" + bob.key(), "{\"quotaBytes\":5}").expect(201);

        Reply latest = root.get("/v1/admin/audit?limit=1");
        Reply before = root.get("/v1/admin/audit?limit=1&after=" + latest.text("/next"));
        assertThat(latest.text("/entries/0/detail/quotaBytes")).isEqualTo("5");
        assertThat(Stream.of("actor", "address", "action", "kind", "key", "detail/reason")
                        .map(field -> before.text("/entries/0/" + field)))
                .containsExactly("pubkey:" + alice.key(), "127.0.0.1", "put", "banned-events", bob.key(), "why");
        assertThat(root.post("/", RPC, "{\"method\":\"nope\"}").ok().text("/error"))
                .contains("not supported");
    }

    private JsonNode call(String method, String... params) {
        String list = Stream.of(params)
                .map(param -> param.matches("\\d{1,5}") ? param : '"' + param + '"')
                .collect(Collectors.joining(","));
        return root.post("/", RPC, "{\"method\":\"" + method + "\",\"params\":[" + list + "]}")
                .ok()
                .json()
                .required("result");
    }
}
