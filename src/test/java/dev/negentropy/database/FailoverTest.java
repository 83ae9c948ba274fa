package dev.negentropy.database;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.negentropy.nostr.Event;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.DatabaseProxy;
import dev.negentropy.testing.EventStream;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.TestDatabase;
import dev.negentropy.testing.TestServer;
import dev.negentropy.testing.TestService;
import java.io.IOException;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.r2dbc.core.DatabaseClient;

/**
 * Two replicas on a primary with a real streaming standby. The servers' default is not to wait for the disk, and to
 * write the WAL out only every ten seconds.
 */
@ExtendWith(OutputCaptureExtension.class)
class FailoverTest {

    private static final Duration PATIENCE = Duration.ofMinutes(1);

    private static TestServer primary;
    private static String databaseName;
    private static DatabaseProxy address;
    private static DatabaseProxy otherAddress;
    private static TestService service;

    /** It has an address of its own, so that it can write to a new primary before the service has reached that. */
    private static TestService other;

    private final Api api = service.api();
    private final Author alice = Author.create();
    private TestServer standby;

    @BeforeAll
    static void start() {
        primary = new TestServer("synchronous_commit=off", "wal_writer_delay=10s");
        TestDatabase database = primary.newDatabase();
        databaseName = database.name();
        address = new DatabaseProxy(primary);
        otherAddress = new DatabaseProxy(primary);
        service = TestService.on(address.to(database));
        other = TestService.on(otherAddress.to(database));
    }

    @AfterAll
    static void stop() throws IOException {
        other.close();
        service.close();
        otherAddress.close();
        address.close();
        primary.close();
    }

    @BeforeEach
    void startStandby() throws IOException, SQLException {
        standby = primary.newStandby();
    }

    @AfterEach
    void stopStandby() throws IOException {
        if (!standby.equals(primary)) {
            standby.close();
        }
    }

    @Test
    void whenAStandbyThatLacksTheLastCommitsIsPromotedFollowersAreToldAndIndexesReloaded() throws IOException {
        String set = api.newSet(Items.numbered(0, 2));
        String changes = "/v1/sets/" + set + "/changes";
        try (NostrClient subscriber = new NostrClient(api);
                EventStream feed = new EventStream(api, changes)) {
            String kept = feed.next().id();
            subscriber.subscribe("live", alice.filter());
            standby.detachFrom(primary);
            Items.numbered(10, 13).forEach(item -> api.add(set, List.of(item)).ok());
            String lost = feed.take(3).get(2).id();
            for (Event note : alice.notes(10, 13)) {
                new Admin(api).publish(note);
                assertThat(subscriber.expectEvent("live")).isEqualTo(note);
            }
            api.assertIndexHolds(set, database().itemsOf(set));
            subscriber.assertSyncLists(alice.filter(), alice.notes(10, 13));

            failOver(() -> {
                Items.numbered(20, 25)
                        .forEach(item -> other.api().add(set, List.of(item)).ok());
                alice.notes(20, 25).forEach(new Admin(other.api())::publish);
            });

            assertThat(feed.next().name()).isEqualTo("problem");
            assertThat(api.status(api.request(changes, "Last-Event-ID", lost))).isEqualTo(410);
            try (EventStream resumed = new EventStream(api, changes, "Last-Event-ID", kept)) {
                assertThat(resumed.take(6).stream().skip(1).map(EventStream.Event::item))
                        .isEqualTo(Items.numbered(20, 25));
            }
            assertThat(subscriber.expect("CLOSED", "live").get(2).asString())
                    .startsWith("error: ")
                    .contains("failover");
            api.assertIndexHolds(
                    set,
                    Stream.concat(Items.numbered(0, 2).stream(), Items.numbered(20, 25).stream())
                            .toList());
            subscriber.assertSyncLists(alice.filter(), alice.notes(20, 25));
        }
    }

    @Test
    void aFailoverThatLosesNothingTellsNobodyAndReloadsNothing() throws IOException {
        String set = api.newSet(Items.numbered(0, 2));
        new Admin(api).publish(alice.note(0));
        try (NostrClient subscriber = new NostrClient(api)) {
            String position = position(set);
            subscriber.subscribe("live", alice.filter());
            api.assertIndexHolds(set, Items.numbered(0, 2));
            subscriber.assertSyncLists(alice.filter(), alice.notes(0, 1));
            double loads = service.metric("negentropy.index.loads");
            standby.detachFrom(primary);

            failOver(() -> {
                other.api().add(set, Items.numbered(2, 3)).ok();
                new Admin(other.api()).publish(alice.note(1));
            });

            try (EventStream feed = new EventStream(api, "/v1/sets/" + set + "/changes", "Last-Event-ID", position)) {
                assertThat(feed.take(2).get(1).item().id()).isEqualTo(Items.id(2));
            }
            assertThat(subscriber.expectEvent("live").id())
                    .isEqualTo(alice.note(1).id());
            api.assertIndexHolds(set, Items.numbered(0, 3));
            subscriber.assertSyncLists(alice.filter(), alice.notes(0, 2));
            assertThat(service.metric("negentropy.index.loads")).isEqualTo(loads);
        }
    }

    @Test
    void commitsSurviveAKilledBackendThoughTheServersDefaultIsAsynchronous() {
        String set = api.newSet(Items.numbered(0, 3));
        alice.notes(0, 3).forEach(new Admin(api)::publish);
        long backend = service.bean(DatabaseClient.class)
                .sql("SELECT pg_backend_pid()::bigint AS pid")
                .map(row -> Rows.number(row, "pid"))
                .one()
                .block();
        String checkpointer = checkpointer();

        ProcessHandle.of(backend).orElseThrow().destroyForcibly();

        await().atMost(PATIENCE).ignoreExceptions().until(() -> !checkpointer().equals(checkpointer));
        awaitReady(api);
        awaitReady(other.api());
        api.assertIndexHolds(set, Items.numbered(0, 3));
        assertThat(database().itemsOf(set)).containsExactlyInAnyOrderElementsOf(Items.numbered(0, 3));
        try (NostrClient client = new NostrClient(api)) {
            assertThat(client.query(alice.filter())).hasSize(3);
            client.assertSyncLists(alice.filter(), alice.notes(0, 3));
        }
    }

    @Test
    void whileTheAddressLeadsToAStandbyNothingIsServedAndThenAllRecovers(CapturedOutput log) {
        String set = api.newSet(Items.numbered(0, 1));
        Admin.Key revoked = new Admin(api).newKey();
        new Admin(api).grant(revoked, "sync_read", set);
        standby.detachFrom(primary);
        api.delete("/v1/admin/keys/" + revoked.id()).expect(204);

        address.pointAt(standby);
        try {
            await().atMost(PATIENCE).until(() -> log.getOut().contains("The database is unavailable"));
            api.get("/actuator/health/readiness").expect(503);
            api.get("/actuator/health/liveness").ok();
            assertThat(api.get("/actuator/health").expect(503).body()).contains("leads to a standby");
            assertThat(log.getOut()).contains("leads to a standby");
            revoked.api().get("/v1/sets/" + set).problem(503, "database_unavailable");
            api.add(set, Items.numbered(1, 2)).problem(503, "database_unavailable");
            await().until(() -> standby.database(databaseName)
                    .sql("SELECT pid FROM pg_stat_activity WHERE application_name = 'negentropy-service'")
                    .isEmpty());
        } finally {
            address.pointAt(primary);
        }

        awaitReady(api);
        api.add(set, Items.numbered(1, 2)).ok();
        revoked.api().get("/v1/sets/" + set).expect(401);
    }

    @Test
    void aUrlWithSeveralHostsUsesWhicheverIsThePrimary(CapturedOutput log) throws IOException {
        try (DatabaseProxy first = new DatabaseProxy(standby);
                DatabaseProxy second = new DatabaseProxy(primary);
                TestService several = TestService.on(
                        database(),
                        "spring.r2dbc.url=r2dbc:postgresql:failover://127.0.0.1:%d,127.0.0.1:%d/%s"
                                .formatted(
                                        first.to(database()).port(),
                                        second.to(database()).port(),
                                        databaseName))) {
            String set = several.api().newSet(Items.numbered(0, 1));

            second.pointAt(standby);
            await().atMost(PATIENCE).until(() -> log.getOut().contains("The database is unavailable"));
            assertThat(log.getOut()).containsPattern("The database is unavailable.*(?i)primary");
            several.api().get("/actuator/health/readiness").expect(503);
            several.api().add(set, Items.numbered(1, 2)).problem(503, "database_unavailable");

            first.pointAt(primary);
            awaitReady(several.api());
            several.api().add(set, Items.numbered(1, 2)).ok();
        }
    }

    @Test
    void aServiceThatIsGivenOnlyAStandbySaysSoAndDoesNotStart() {
        assertThatThrownBy(() -> TestService.on(standby.database(databaseName)))
                .rootCause()
                .isInstanceOf(StartupFailure.class)
                .hasMessageContaining("primary");
    }

    /** Replaces the primary by the standby. The service reaches it only after the other replica has done some work. */
    private void failOver(Runnable meanwhile) throws IOException {
        address.disconnect();
        otherAddress.disconnect();
        primary.close();
        standby.promote();
        primary = standby;
        otherAddress.pointAt(primary);
        awaitReady(other.api());
        meanwhile.run();
        address.pointAt(primary);
        awaitReady(api);
    }

    private static TestDatabase database() {
        return primary.database(databaseName);
    }

    /** Returns the id of a process that the server replaces when it recovers from a crash. */
    private static String checkpointer() {
        return database()
                .sql("SELECT pid FROM pg_stat_activity WHERE backend_type = 'checkpointer'")
                .get(0);
    }

    private String position(String set) {
        try (EventStream feed = new EventStream(api, "/v1/sets/" + set + "/changes")) {
            return feed.next().id();
        }
    }

    private static void awaitReady(Api replica) {
        await().atMost(PATIENCE)
                .until(() -> replica.get("/actuator/health/readiness").status() == 200);
    }
}
