package dev.negentropy.access.acl;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.database.Secrets;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.EventStream;
import dev.negentropy.testing.Guarded;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestDatabase;
import dev.negentropy.testing.TestService;
import java.sql.Connection;
import java.sql.Statement;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Per-user grants, through the HTTP API. */
class UserSetsTest {
    /** What a record with no payload counts for. */
    private static final int RECORD_BYTES = 40;

    private final Api root = Guarded.SERVICE.api();
    private final Admin admin = new Admin(root);
    private final String app = "app" + Secrets.randomHex(6);
    private final List<String> granted = new ArrayList<>();

    /** They apply to every subject, and so would show in other tests. */
    @AfterEach
    void revokeGrants() {
        granted.forEach(id -> root.delete("/v1/admin/acl/" + id));
    }

    @Test
    void oneGrantLetsEachSubjectWriteReadAndListOnlyItsOwnSets() {
        grant("subject", "sync_write", ":{principal}*", ",\"quotaBytes\":1000");
        List<String> subjects = List.of("auth0|17", "a", "a:b", "A", "*", "\u00e9\0", "x".repeat(1000));

        for (String subject : subjects) {
            user(subject).add(setOf(subject), Items.numbered(0, 2)).ok();
            user(subject).put("/v1/sets/" + setOf(subject) + ":b", "{}").expect(201);
        }

        for (String subject : subjects) {
            Api user = user(subject);
            user.assertIndexHolds(setOf(subject), Items.numbered(0, 2));
            assertThat(user.get("/v1/sets").each("/sets", "/name"))
                    .filteredOn(name -> name.startsWith(app))
                    .containsExactly(setOf(subject), setOf(subject) + ":b");
            String others = setOf(subject.equals("a") ? "a:b" : "a");
            user.get("/v1/sets/" + others).problem(403, "forbidden");
            user.add(others, Items.numbered(2, 3)).problem(403, "forbidden");
        }
    }

    @Test
    void theServiceTellsAUserItsSetsAndTheirUse() {
        grant("subject", "sync_write", ":{principal}:*", ",\"quotaBytes\":1000");
        grant("subject", "sync_read", "-inbox:{principal}", "");
        // From: printf 'subject:auth0|17' | sha256sum
        String id = "24fb235aa538dc7d29dd367bc1acc4b4e0ca5b000292266c3549ca4162fc11f2";
        Api user = user("auth0|17");
        user.add(app + ":" + id + ":todos", Items.numbered(0, 3)).ok();

        user.get("/v1/me").is("""
                {"principal": "subject:auth0|17", "id": "%2$s", "sets": [
                  {"set": "%1$s-inbox:%2$s", "count": 0, "bytes": 0},
                  {"set": "%1$s:%2$s:*", "count": 1, "bytes": 120, "quotaBytes": 1000, "maxSets": 100}]}""".formatted(app, id));
        user.add(app + "-inbox:" + id, Items.numbered(0, 1)).problem(403, "forbidden");
    }

    @Test
    void aNostrKeyHasSetsThatASubjectOfTheSameNameCannotReach() {
        grant("pubkey", "sync_write", ":{principal}", ",\"quotaBytes\":" + RECORD_BYTES);
        Author alice = Author.create();
        String set =
                app + ":" + Id.sha256(("pubkey:" + alice.key()).getBytes(UTF_8)).toHex();
        String records = "/v1/sets/" + set + "/records";

        signed(alice, "POST", records, Api.ndjson(Items.numbered(0, 1))).ok();
        signed(alice, "POST", records, Api.ndjson(Items.numbered(1, 2))).problem(413, "quota_exceeded");
        assertThat(signed(alice, "GET", "/v1/me", "").ok().each("/sets", "/set"))
                .containsExactly(set);
        signed(Author.create(), "GET", records, "").expect(403);
        user(alice.key()).add(setOf(alice.key()), Items.numbered(0, 1)).expect(403);
        grant("subject", "sync_read", ":{principal}", "");
        user(alice.key()).get(records).expect(403);
        user("pubkey:" + alice.key()).get(records).expect(403);
    }

    @Test
    void theQuotaCoversAllOfAUsersSetsAndNoOtherUsers() {
        grant("subject", "sync_write", ":{principal}:*", ",\"maxSets\":2,\"quotaBytes\":" + 10 * RECORD_BYTES);
        Api user = user("a");
        String sets = setOf("a") + ":";

        user.add(sets + "1", Items.numbered(0, 6)).ok();
        user.add(sets + "2", Items.numbered(0, 5)).problem(413, "quota_exceeded", "quotaBytes");
        user.get("/v1/sets/" + sets + "2").expect(404);
        user.add(sets + "2", Items.numbered(0, 4)).ok();
        user.put("/v1/sets/" + sets + "3", "{}").problem(413, "quota_exceeded", "maxSets");
        user.put("/v1/sets/" + sets + "3", "{\"filling\":true}").problem(413, "quota_exceeded", "maxSets");
        user.put("/v1/sets/" + sets + "2", "{\"quotaBytes\":9999}").expect(403);
        user("b").add(setOf("b") + ":1", Items.numbered(0, 10)).ok();

        // An admin may take a user over the quota. The user can then delete, but not add.
        root.add(sets + "1", Items.numbered(6, 20)).ok();
        user.remove(sets + "1", Items.numbered(0, 1)).ok();
        user.add(sets + "1", Items.numbered(0, 1)).expect(413);
        user.remove(sets + "1", Items.numbered(0, 20)).ok();
        user.add(sets + "2", Items.numbered(4, 10)).ok();
    }

    @Test
    void concurrentWritesToManySetsOnTwoReplicasFillTheQuotaExactly() throws Exception {
        grant("subject", "sync_write", ":{principal}:*", ",\"quotaBytes\":" + 3 * RECORD_BYTES);
        ExecutorService threads = Executors.newFixedThreadPool(12);
        try (TestService replica = Guarded.SERVICE.replica(
                "spring.security.oauth2.resourceserver.jwt.issuer-uri=" + Guarded.ISSUER.url())) {
            for (String subject : List.of("a", "b", "c", "d", "e")) {
                List<Api> replicas = List.of(
                        user(subject), replica.api().withToken(user(subject).token()));
                List<Callable<Integer>> writes = IntStream.range(0, 12)
                        .<Callable<Integer>>mapToObj(i -> () -> replicas.get(i % 2)
                                .add(setOf(subject) + ":" + i, Items.numbered(0, 1))
                                .status())
                        .toList();

                List<Integer> statuses = new ArrayList<>();
                for (Future<Integer> write : threads.invokeAll(writes)) {
                    statuses.add(write.get());
                }

                assertThat(statuses)
                        .containsOnly(200, 413)
                        .filteredOn(status -> status == 200)
                        .hasSize(3);
                assertThat(user(subject).get("/v1/me").each("/sets", "/count")).containsExactly("3");
            }
        } finally {
            threads.shutdown();
        }
    }

    @Test
    void keysAndDeletionsOfAKeyedSetCountTowardsTheQuota() {
        grant("subject", "sync_write", ":{principal}", ",\"quotaBytes\":100");
        Api user = user("a");
        String set = "/v1/sets/" + setOf("a");
        user.put(set, "{\"keyed\":true}").expect(201);

        user.put(set + "/keys/k", "{\"payload\":\"" + "x".repeat(59) + "\"}").ok();
        user.put(set + "/keys/k", "{\"payload\":\"" + "x".repeat(60) + "\"}").problem(413, "quota_exceeded");
        user.delete(set + "/keys/k").ok();
        user.delete(set + "/keys/" + "k".repeat(20)).problem(413, "quota_exceeded");
    }

    @Test
    void overwritingAndSendingOldVersionsCannotFillTheDisk() {
        grant("subject", "sync_write", ":{principal}", ",\"quotaBytes\":100000");
        Api user = user("a");
        String set = "/v1/sets/" + setOf("a");
        user.put(set, "{\"keyed\":true}").expect(201);
        String version = "{\"key\":\"%d" + "k".repeat(1000) + "\",\"timestamp\":%d,\"payload\":\"\"}\n";
        String ofSet = " WHERE set_id = (SELECT id FROM sets WHERE name = '" + setOf("a") + "')";

        // 1.7 MB of changes, which end on a write that trims the log.
        for (int round = 1; round <= 13; round++) {
            long timestamp = round;
            user.post(
                            set + "/records",
                            Api.NDJSON,
                            IntStream.range(0, 64)
                                    .mapToObj(key -> version.formatted(key, timestamp))
                                    .collect(Collectors.joining()))
                    .ok();
        }
        user.post(
                        set + "/records",
                        Api.NDJSON,
                        IntStream.range(0, 5000)
                                .mapToObj(
                                        i -> "{\"key\":\"k\",\"timestamp\":%d,\"payload\":\"\"}\n".formatted(9000 - i))
                                .collect(Collectors.joining()))
                .ok();

        TestDatabase database = Guarded.SERVICE.database();
        assertThat(Long.parseLong(
                        database.sql("SELECT sum(octet_length(items) + octet_length(keys)) FROM set_changes" + ofSet)
                                .get(0)))
                .isBetween(100_000L, 270_000L);
        assertThat(database.sql("SELECT count(*) FROM superseded_ids" + ofSet)).containsExactly("2048");
        user.assertIndexHolds(setOf("a"), database.itemsOf(setOf("a")));
    }

    @Test
    void grantsAddUp() {
        grant("subject", "sync_write", ":{principal}", ",\"quotaBytes\":" + RECORD_BYTES);
        grant("subject", "sync_write", ":{principal}", ",\"quotaBytes\":" + 2 * RECORD_BYTES);

        user(app).add(setOf(app), Items.numbered(0, 2)).ok();
        user(app).add(setOf(app), Items.numbered(2, 3)).expect(413);
        admin.grant("subject", app, "sync_write", setOf(app));
        user(app).add(setOf(app), Items.numbered(2, 3)).ok();
    }

    @Test
    void aWriteWhoseGrantIsRevokedWhileItWaitsIsRefusedAndNotUnlimited() throws Exception {
        String grant = grant("subject", "sync_write", ":{principal}", ",\"quotaBytes\":" + RECORD_BYTES);
        user("a").put("/v1/sets/" + setOf("a"), "{}").expect(201);
        TestDatabase database = Guarded.SERVICE.database();

        try (Connection blocker = database.connect();
                Statement lock = blocker.createStatement()) {
            blocker.setAutoCommit(false);
            lock.execute("SELECT 1 FROM sets WHERE name = '" + setOf("a") + "' FOR UPDATE");
            CompletableFuture<Reply> write =
                    CompletableFuture.supplyAsync(() -> user("a").add(setOf("a"), Items.numbered(0, 5)));
            await().until(() -> !database.sql(
                            "SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'transactionid'")
                    .isEmpty());
            admin.revoke(grant);
            blocker.rollback();

            write.get().problem(403, "forbidden");
        }
        root.assertIndexHolds(setOf("a"), List.of());
    }

    @Test
    void aGrantToTheSubjectStarWithNoPlaceholderIsStillForThatSubjectAlone() {
        String set = root.newSet(List.of());
        granted.add(admin.grant("subject", "*", "sync_read", set));

        user("*").get("/v1/sets/" + set).ok();
        user("a").get("/v1/sets/" + set).expect(403);
    }

    @Test
    void aPerUserGrantIsListedExplainedAndRevokedLikeAnother() {
        String perUser = grant("subject", "sync_write", ":{principal}", ",\"quotaBytes\":1000");
        granted.add(admin.grant("subject", "*", "sync_read", app));
        user("a:b").put("/v1/sets/" + setOf("a:b"), "{}").expect(201);
        String question = "{\"principalType\":\"subject\",\"principal\":\"%s\",\"set\":\"" + setOf("a:b") + "\"}";

        Reply first = root.get("/v1/admin/acl?principal=*&limit=1");
        Reply second = root.get("/v1/admin/acl?principal=*&limit=1&after=" + first.text("/next"));
        assertThat(List.of(first.text("/grants/0/id"), second.text("/grants/0/id")))
                .containsExactlyInAnyOrderElementsOf(granted);
        assertThat(second.json().has("next")).isFalse();
        assertThat(root.get("/v1/admin/acl?principal=*&capability=sync_write").each("/grants", "/quotaBytes"))
                .containsExactly("1000");
        assertThat(root.post("/v1/admin/acl/check", question.formatted("a:b")).text("/grant"))
                .isEqualTo(perUser);
        assertThat(root.post("/v1/admin/acl/check", question.formatted("a")).text("/allowed"))
                .isEqualTo("false");

        try (EventStream feed = new EventStream(user("a:b"), "/v1/sets/" + setOf("a:b") + "/changes")) {
            feed.take(1);
            admin.revoke(perUser);
            assertThat(feed.take(1).get(0).data().get("code").asString()).isEqualTo("forbidden");
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            subject | a | sync_read  | u:{principal}             |                             | principal
            key     | * | sync_read  | u:{principal}             |                             | principalType
            pubkey  | * | sync_read  | u:*                       |                             | principal
            subject | * | sync_read  | u{principal}              |                             | set
            subject | * | sync_read  | *:{principal}             |                             | set
            subject | * | sync_read  | {principal}:{principal}   |                             | set
            subject | * | admin      | u:{principal}             |                             | set
            subject | * | sync_write | u:{principal}             |                             | quotaBytes
            subject | * | sync_write | u:{principal}             | ,"quotaBytes":-1            | quotaBytes
            subject | * | sync_write | u:{principal}             | ,"quotaBytes":1.5           | quotaBytes
            subject | * | sync_write | u:{principal}*            | ,"quotaBytes":1,"maxSets":0 | maxSets
            subject | * | sync_read  | u:{principal}             | ,"quotaBytes":1             | quotaBytes
            subject | * | sync_write | u:*                       | ,"quotaBytes":1             | quotaBytes
            """)
    void anInvalidGrantIsRefusedByItsField(
            String type, String principal, String capability, String set, String more, String field) {
        Reply reply = post(type, principal, capability, set, Objects.toString(more, ""));

        assertThat(reply.problem(400, "invalid_request").text("/field")).isEqualTo(field);
    }

    private String grant(String type, String capability, String pattern, String more) {
        String id = post(type, "*", capability, app + pattern, more).expect(201).text("/id");
        granted.add(id);
        return id;
    }

    private Reply post(String type, String principal, String capability, String set, String more) {
        return root.post(
                "/v1/admin/acl",
                "{\"principalType\":\"%s\",\"principal\":\"%s\",\"capability\":\"%s\",\"set\":\"%s\"%s}"
                        .formatted(type, principal, capability, set, more));
    }

    private Api user(String subject) {
        return root.withToken(Guarded.ISSUER.token(subject, Map.of()));
    }

    private String setOf(String subject) {
        return app + ":" + Id.sha256(("subject:" + subject).getBytes(UTF_8)).toHex();
    }

    private Reply signed(Author author, String method, String path, String body) {
        Event proof = author.event(
                Instant.now().getEpochSecond(),
                Kinds.HTTP_AUTH,
                "",
                "u=http://127.0.0.1:" + root.port() + path,
                "method=" + method,
                "payload=" + Id.sha256(body.getBytes(UTF_8)));
        return root.signed(proof, method, path, Api.NDJSON, body);
    }
}
