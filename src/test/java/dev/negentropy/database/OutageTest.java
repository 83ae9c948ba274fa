package dev.negentropy.database;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.nostr.Event;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.TestDatabase;
import dev.negentropy.testing.TestServer;
import dev.negentropy.testing.TestService;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.boot.logging.LoggingSystem;

class OutageTest {

    @Test
    void anUnresponsiveDatabaseGivesQuickRefusalsAndAfterwardsNothingIsMissed() throws Exception {
        Author alice = Author.create();
        try (TestServer server = new TestServer();
                TestService service = TestService.on(server.newDatabase(), "negentropy.database-timeout=3s");
                NostrClient client = new NostrClient(service.api())) {
            Api api = service.api();
            String set = api.newSet(Items.numbered(0, 3));
            api.assertIndexHolds(set, Items.numbered(0, 3));
            client.subscribe("live", alice.filter("\"kinds\":[7]"));

            server.freeze();
            try {
                // These are under way when it falls silent, and only the breaker can end them.
                client.send(alice.note(1));
                assertThat(api.post("/v1/sets/" + set + "/reconcile", "text/plain", "61")
                                .problem(503, "database_unavailable")
                                .header("Retry-After"))
                        .isNotNull();
                assertThat(client.ok(alice.note(1))).startsWith("false error:");

                api.add(set, Items.numbered(3, 4)).problem(503, "database_unavailable");
                assertThat(client.refusal("{}")).startsWith("error:");
                api.get("/actuator/health/readiness").expect(503);
                api.get("/actuator/health/liveness").ok();
            } finally {
                server.thaw();
            }

            await().atMost(Duration.ofSeconds(30))
                    .until(() -> api.get("/actuator/health/readiness").status() == 200);
            api.add(set, Items.numbered(3, 5)).ok();
            api.assertIndexHolds(set, Items.numbered(0, 5));
            Event reaction = alice.event(2, 7, "+");
            new Admin(api).publish(reaction);
            assertThat(client.expectEvent("live")).isEqualTo(reaction);
        }
    }

    @Test
    void replicasThatStartTogetherMigrateOnceAndShareOneIdentity() {
        TestDatabase database = TestDatabase.create();

        List<TestService> replicas = startTogether(database);

        try {
            assertThat(replicas.stream()
                            .map(replica -> replica.api().get("/").text("/self"))
                            .distinct())
                    .hasSize(1);
            assertThat(database.sql("SELECT version FROM negentropy_migrations"))
                    .doesNotHaveDuplicates();
            assertThat(database.sql("SELECT seq FROM audit_log WHERE kind = 'identity'"))
                    .hasSize(1);
        } finally {
            replicas.forEach(TestService::close);
        }
    }

    /** Services in one JVM share Logback, which fails if several of them configure it at once. */
    private static List<TestService> startTogether(TestDatabase database) {
        System.setProperty(LoggingSystem.SYSTEM_PROPERTY, LoggingSystem.NONE);
        try {
            return Stream.generate(() -> CompletableFuture.supplyAsync(
                            () -> TestService.on(database), task -> new Thread(task).start()))
                    .limit(3)
                    .toList()
                    .stream()
                    .map(CompletableFuture::join)
                    .toList();
        } finally {
            System.clearProperty(LoggingSystem.SYSTEM_PROPERTY);
        }
    }
}
