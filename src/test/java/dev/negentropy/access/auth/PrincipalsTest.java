package dev.negentropy.access.auth;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.nostr.Signer;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.EventStream;
import dev.negentropy.testing.Guarded;
import dev.negentropy.testing.Issuer;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestService;
import dev.negentropy.testing.TestSocket;
import java.net.http.HttpRequest;
import java.net.http.WebSocketHandshakeException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PrincipalsTest {

    private final Api root = Guarded.SERVICE.api();
    private final Admin admin = new Admin(root);
    private final Author alice = Author.create();
    private final String set = root.newSet(List.of());
    private final String records = "/v1/sets/" + set + "/records";

    @Test
    void aKeysSecretIsShownOnceAndStoredNowhere() {
        Admin.Key key = admin.newKey();
        String secret = key.api().token();
        String random = secret.substring(secret.lastIndexOf('_') + 1);

        key.api().get("/v1/sets").ok();
        root.withToken(secret.replace(random, "0".repeat(64))).get("/v1/sets").problem(401, "unauthenticated");
        assertThat(root.get("/v1/admin/keys").body()
                        + root.get("/v1/admin/audit").body())
                .contains(key.id())
                .doesNotContain(random);
        assertThat(Guarded.SERVICE.database().sql("SELECT value FROM rules UNION ALL SELECT detail FROM audit_log"))
                .noneMatch(row -> row.contains(random));
    }

    @Test
    void onlyTheIssuersCurrentTokensForUsCount() {
        String subject = "user|" + set;
        admin.grant("subject", subject, "sync_read", set);

        root.withToken(Guarded.ISSUER.token(subject, Map.of())).get(records).ok();

        root.withToken(Guarded.ISSUER.token("another", Map.of())).get(records).expect(403);
        Stream.of(
                        Guarded.ISSUER.token(subject, Map.of("aud", "another-service")),
                        Guarded.ISSUER.token(subject, Map.of("iss", "https://elsewhere.example")),
                        Guarded.ISSUER.token(
                                subject, Map.of("exp", Instant.now().getEpochSecond() - 5)),
                        Guarded.ISSUER.token("", Map.of()),
                        new Issuer().token(subject, Map.of("iss", Guarded.ISSUER.url())),
                        Guarded.ISSUER
                                .token(subject, Map.of())
                                .replaceAll("^[^.]*(\\..*\\.).*", "eyJhbGciOiJub25lIn0$1"))
                .forEach(token -> root.withToken(token).get(records).problem(401, "unauthenticated"));
    }

    @Test
    void whatATokenOpenedEndsWhenItExpires() {
        admin.grant("subject", set, "sync_read", set);
        root.withToken(Guarded.ISSUER.token(set, Map.of())).get(records).ok();
        Api brief = root.withToken(
                Guarded.ISSUER.token(set, Map.of("exp", Instant.now().getEpochSecond() + 3)));

        try (EventStream feed = new EventStream(brief, "/v1/sets/" + set + "/changes")) {
            assertThat(feed.take(2).get(1).data().get("detail").asString()).contains("expired");
        }
    }

    @Test
    void aSignedRequestCountsOnceAndOnlyForItsUrlMethodAndBody() {
        admin.grant(alice, "sync_write", set);
        admin.grant(alice, "sync_read", set);
        String body = Api.ndjson(Items.numbered(0, 5000));
        String url = "u=http://127.0.0.1:" + root.port() + records;
        String payload = "payload=" + Id.sha256(body.getBytes(UTF_8));
        long now = Instant.now().getEpochSecond();
        Event good = alice.event(now, Kinds.HTTP_AUTH, "", url, "method=POST", payload);

        Map.of(
                        alice.event(now, 1, "", url, "method=POST", payload),
                        "kind",
                        alice.event(now - 100, Kinds.HTTP_AUTH, "", url, "method=POST", payload),
                        "dated",
                        alice.event(now, Kinds.HTTP_AUTH, "", url, "method=GET", payload),
                        "method",
                        alice.event(now, Kinds.HTTP_AUTH, "", url + "?a", "method=POST", payload),
                        "URL",
                        alice.event(
                                now,
                                Kinds.HTTP_AUTH,
                                "",
                                "u=https://elsewhere.example" + records,
                                "method=POST",
                                payload),
                        "public-url",
                        alice.event(now, Kinds.HTTP_AUTH, "", url, "method=POST"),
                        "payload",
                        alice.event(now, Kinds.HTTP_AUTH, "", url, "method=POST", "payload=" + Items.id(1)),
                        "payload",
                        new Event(
                                good.id(),
                                good.pubkey(),
                                now,
                                good.kind(),
                                good.tags(),
                                "",
                                alice.note(1).sig()),
                        "signature")
                .forEach((proof, cause) ->
                        root.signed(proof, "POST", records, Api.NDJSON, body).problem(401, "unauthenticated", cause));
        root.assertIndexHolds(set, List.of());

        root.signed(good, "POST", records, Api.NDJSON, body).is("{\"added\":5000,\"duplicates\":0}");
        root.signed(good, "POST", records, Api.NDJSON, body).problem(401, "unauthenticated", "used before");
        root.signed(
                        alice.event(now, Kinds.HTTP_AUTH, "", url + "?limit=1", "method=GET"),
                        "GET",
                        records + "?limit=1",
                        Api.JSON,
                        "")
                .ok();
        root.withToken(null).get(records, "Authorization", "Nostr !").problem(401, "unauthenticated", "Base64");
    }

    @Test
    void theIdentityCanBeImportedAndRotatedButNeverShown() {
        String secret = Items.id(-7).toHex();
        String pubkey = new Signer(Items.id(-7).toBytes()).pubkey().toHex();

        root.put("/v1/admin/identity", "{\"secretKey\":\"" + secret + "\"}")
                .is("{\"pubkey\":\"" + pubkey + "\",\"source\":\"stored\"}");
        assertThat(List.of(root.get("/").text("/self"), root.get("/").text("/pubkey")))
                .containsOnly(pubkey);

        assertThat(root.post("/v1/admin/identity/rotate", "").text("/pubkey"))
                .isEqualTo(root.get("/").text("/self"))
                .isNotEqualTo(pubkey);
        assertThat(root.get("/v1/admin/audit").body()).contains(pubkey).doesNotContain(secret);
        for (String bad : List.of("\"" + secret + "0\"", "x" + secret, "\"" + "00".repeat(32) + "\"")) {
            assertThat(root.put("/v1/admin/identity", "{\"secretKey\":" + bad + "}")
                            .expect(400)
                            .body())
                    .doesNotContain(secret.substring(0, 20));
        }
    }

    @Test
    void aConfiguredIdentityWinsAndIsFixed() {
        try (TestService service = TestService.start(
                "negentropy.identity.secret-key=" + Items.id(-8), "negentropy.relay.pubkey=" + alice.key())) {
            Reply description = service.api().get("/");

            assertThat(description.text("/self"))
                    .isEqualTo(new Signer(Items.id(-8).toBytes()).pubkey().toHex());
            assertThat(description.text("/pubkey")).isEqualTo(alice.key());
            service.api()
                    .post("/v1/admin/identity/rotate", "")
                    .problem(409, "conflict", "negentropy.identity.secret-key");
        }
    }

    @Test
    void onlyAllowedOriginsGetInThoughAnyMayReadTheDescription() {
        Api anonymous = root.withToken(null);
        Reply preflight = anonymous.send(anonymous
                .request(records, "Origin", "https://app.example", "Access-Control-Request-Method", "POST")
                .method("OPTIONS", HttpRequest.BodyPublishers.noBody()));

        assertThat(preflight.ok().header("Access-Control-Allow-Headers")).contains("Authorization");
        assertThat(anonymous
                        .get(records, "Origin", "https://app.example")
                        .expect(401)
                        .header("Access-Control-Allow-Origin"))
                .isEqualTo("*");
        root.get(records, "Origin", "http://127.0.0.1:" + root.port()).ok();
        root.get(records, "Origin", "https://other.example").problem(403, "forbidden", "negentropy.allowed-origins");
        anonymous.get("/", "Origin", "https://other.example").ok();
        assertThatThrownBy(() -> new TestSocket(anonymous, "/", "Origin", "https://other.example"))
                .hasCauseInstanceOf(WebSocketHandshakeException.class);
    }
}
