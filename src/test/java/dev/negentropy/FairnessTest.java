package dev.negentropy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.access.BroadcastPolicy;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.EventStream;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.TestService;
import dev.negentropy.testing.TestSocket;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Bean;

/** A heavy caller beside a light one. A lock in the database makes the heavy one's work last as long as a test needs. */
@ExtendWith(OutputCaptureExtension.class)
@Timeout(value = 2, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class FairnessTest {

    private static final int POOL = 8;
    private static final String BLOCKED =
            "FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
    private static final Semaphore SLOW_POLICY = new Semaphore(0);

    private static TestService service;

    private final Api admin = service.api();
    private final Api heavy = newCaller();
    private final Api light = newCaller();
    private final String set = admin.newSet(Items.numbered(0, 3));
    private final String path = "/v1/sets/" + set;
    private final List<AutoCloseable> open = new ArrayList<>();

    @BeforeAll
    static void start() {
        service = TestService.start(
                List.of(SlowPolicy.class),
                "spring.r2dbc.pool.max-size=" + POOL,
                "negentropy.limits.sessions=6",
                "negentropy.limits.feeds=4",
                "negentropy.limits.unsent=64MB",
                "negentropy.limits.index-memory=1MB",
                "negentropy.limits.request-body=5MB",
                "negentropy.limits.response-body=20MB",
                "negentropy.limits.temporary-disk=60MB");
    }

    @AfterAll
    static void stop() {
        service.close();
    }

    @AfterEach
    void nothingIsLeftRunningAndNoErrorIsLogged(CapturedOutput log) throws Exception {
        for (AutoCloseable each : open) {
            each.close();
        }
        awaitBlockedQueries(0);
        assertThat(log.getOut()).doesNotContain(" ERROR ");
        await().pollDelay(Duration.ZERO).until(() -> service.metric("negentropy.sessions.open") == 0);
    }

    @Test
    void twentyDiffsLeaveRoomForOthersAndEndWithTheirCaller() throws Exception {
        light.get(path).ok();
        lock("LOCK records");
        List<Socket> diffs = send(20, heavy, "POST " + path + "/diff?with=" + set, "");
        awaitBlockedQueries(2);

        light.get(path).ok();
        diffs.addAll(send(1, light, "POST " + path + "/diff?with=" + set, ""));
        awaitBlockedQueries(3);

        for (Socket diff : diffs) {
            diff.close();
        }
        awaitBlockedQueries(0);
    }

    @Test
    void oneCallerGetsHalfOfThePoolAndReadinessNeedsNoneOfIt() throws Exception {
        light.get(path).ok();
        List<Api> others =
                Stream.generate(FairnessTest::newCaller).limit(POOL / 2).toList();
        Connection lock = lock("LOCK records");
        List<Socket> reads = send(20, heavy, "GET " + path + "/records", "");
        awaitBlockedQueries(POOL / 2);
        light.get(path).ok();

        for (Api other : others) {
            send(1, other, "GET " + path + "/records", "");
        }
        awaitBlockedQueries(POOL);
        admin.get("/actuator/health/readiness").ok();

        lock.rollback();
        for (Socket read : reads) {
            assertThat(status(read)).isEqualTo(200);
        }
    }

    @Test
    void relayQueriesLeaveConnectionsToTheSetsAndEndWithTheirSubscriptions() throws Exception {
        lock("LOCK events");
        List<NostrClient> clients =
                Stream.generate(() -> keep(new NostrClient(admin))).limit(POOL).toList();
        clients.forEach(client -> client.socket().send("[\"REQ\",\"a\",{}]"));
        // Half of the three quarters that are open to anonymous callers.
        awaitBlockedQueries(3, "%so_far%");

        light.add(set, Items.numbered(3, 4)).ok();

        clients.forEach(client -> client.socket().send("[\"CLOSE\",\"a\"]"));
        awaitBlockedQueries(0, "%so_far%");
    }

    @Test
    void largeUploadsDoNotHoldUpAnotherCallersWrite() throws Exception {
        lock("SELECT FROM sets WHERE name = '" + set + "' FOR UPDATE");
        send(4, heavy, "POST " + path + "/records", paddedList(4_500_000));
        send(8, heavy, "POST " + path + "/records", paddedList(300_000));
        awaitBlockedQueries(1);

        light.add(Api.newSetName(), Items.numbered(0, 4000)).is("{\"added\":4000,\"duplicates\":0}");
    }

    @Test
    void aCallerPastItsShareOfTemporaryDiskIsRefusedAndOthersAreNot() throws Exception {
        String body = paddedList(5_000_000);
        lock("SELECT FROM sets WHERE name = '" + set + "' FOR UPDATE");
        List<Socket> uploads = send(7, heavy, "POST " + path + "/records", body);

        Socket refused =
                await().until(() -> firstAnswered(uploads), Optional::isPresent).orElseThrow();
        InputStream answer = refused.getInputStream();
        assertThat(new String(answer.readNBytes(answer.available()), UTF_8))
                .startsWith("HTTP/1.1 429")
                .containsIgnoringCase("Retry-After")
                .contains("share_exceeded", "negentropy.limits.temporary-disk");
        light.post("/v1/sets/" + Api.newSetName() + "/records", paddedList(3_000_000))
                .ok();

        for (Socket upload : uploads) {
            upload.close();
        }
        await().until(() ->
                heavy.post("/v1/sets/" + Api.newSetName() + "/records", body).status() == 200);
    }

    @ParameterizedTest
    @ValueSource(strings = {"/records", "/records/delete", "/records/replace", "/records/fetch", "/diff"})
    void aCallerWithoutTheGrantIsRefusedBeforeItSendsTheBody(String route) throws IOException {
        Api stranger = new Admin(admin).newKey().api();
        String headers = "Content-Type: application/json\r\nContent-Length: 1000000";

        assertThat(status(keep(stranger.sendRaw("POST " + path + route, headers, ""))))
                .isEqualTo(403);
    }

    @Test
    void soIsASignerWithoutTheGrant() throws IOException {
        Event proof = Author.create()
                .event(
                        Instant.now().getEpochSecond(),
                        Kinds.HTTP_AUTH,
                        "",
                        "method=POST",
                        "u=http://127.0.0.1:" + admin.port() + path + "/records");
        Socket socket = keep(new Socket(InetAddress.getLoopbackAddress(), admin.port()));
        socket.getOutputStream()
                .write(
                        "POST %s/records HTTP/1.1\r\nHost: localhost\r\nAuthorization: Nostr %s\r\nContent-Length: 1000000\r\n\r\n"
                                .formatted(path, Base64.getEncoder().encodeToString(proof.toJson()))
                                .getBytes(UTF_8));

        assertThat(status(socket)).isEqualTo(403);
    }

    @Test
    void aLoneCallerMayOpenAllSessionsAndGivesUpHalfToAnother() {
        List<TestSocket> taken =
                Stream.generate(() -> session(heavy, set)).limit(6).toList();
        String request = "{\"set\":\"" + set + "\"}";
        heavy.post("/v1/sessions", request).problem(429, "too_many_sessions");

        for (int i = 0; i < 3; i++) {
            session(light, set);
            assertThat(taken.get(i).closure()).startsWith("1013 too_many_sessions");
        }

        light.post("/v1/sessions", request).problem(429, "too_many_sessions");
        assertThat(taken.get(3).exchange(new byte[] {0x61})).containsExactly(0x61);
    }

    @Test
    void anonymousClientsGetUpToAQuarterOfTheSessionsFromACallerThatHasAll() {
        List<TestSocket> taken =
                Stream.generate(() -> session(heavy, set)).limit(6).toList();
        NostrClient client = keep(new NostrClient(admin));

        client.socket().send("[\"NEG-OPEN\",\"a\",{\"kinds\":[77]},\"61\"]");
        client.expect("NEG-MSG", "a");
        client.socket().send("[\"NEG-OPEN\",\"b\",{\"kinds\":[77]},\"61\"]");

        assertThat(client.expect("NEG-ERR", "b").get(2).asString()).startsWith("rate-limited:");
        assertThat(taken.get(0).closure()).startsWith("1013 too_many_sessions");
    }

    @Test
    void aLoneCallerMayPinAllIndexMemoryAndGivesSomeUpToAnother() {
        List<String> sets = Stream.generate(() -> admin.newSet(Items.numbered(0, 7000)))
                .limit(4)
                .toList();
        List<TestSocket> pinning =
                sets.stream().limit(3).map(each -> session(heavy, each)).toList();
        heavy.post("/v1/sets/" + sets.get(3) + "/reconcile", "text/plain", "61").problem(503, "index_memory_busy");

        light.assertIndexHolds(sets.get(3), Items.numbered(0, 7000));

        assertThat(pinning.get(0).closure()).startsWith("1013 index_memory_busy");
        assertThat(pinning.get(2).exchange(new byte[] {0x61})).containsExactly(0x61);
    }

    @Test
    void aCallerHasItsShareOfFeeds() {
        for (Api caller : List.of(heavy, heavy, light)) {
            assertThat(keep(new EventStream(caller, path + "/changes")).next().name())
                    .isEqualTo("ready");
        }

        heavy.get(path + "/changes").problem(429, "share_exceeded", "negentropy.limits.feeds");
        heavy.get("/v1/catalog/changes").problem(429, "share_exceeded");
    }

    @Test
    void aSlowPolicyHoldsUpNoCommitAndItsSubscriberMissesNothing() {
        Author author = Author.create();
        NostrClient subscriber = keep(new NostrClient(admin));
        subscriber.subscribe("live", author.filter());
        // Together they are more than is queued in memory, so the last are read from the table.
        List<Event> events = IntStream.range(0, 40)
                .mapToObj(i -> author.event(i, 1, "x".repeat(900_000)))
                .toList();

        events.forEach(new Admin(admin)::publish);
        SLOW_POLICY.release(events.size());

        for (Event event : events) {
            assertThat(subscriber.expectEvent("live").id()).isEqualTo(event.id());
        }
    }

    @Test
    void aTransactionWhoseConnectionIsLostGivesA503() throws Exception {
        lock("SELECT FROM sets WHERE name = '" + set + "' FOR UPDATE");
        Socket write = send(1, light, "POST " + path + "/records", "[]").get(0);
        awaitBlockedQueries(1);

        service.database().sql("SELECT pg_terminate_backend(pid) " + BLOCKED);

        assertThat(status(write)).isEqualTo(503);
    }

    private static Api newCaller() {
        Admin admin = new Admin(service.api());
        Admin.Key key = admin.newKey();
        admin.grant(key, "sync_read", "*");
        admin.grant(key, "sync_write", "*");
        return key.api();
    }

    private Connection lock(String statement) throws SQLException {
        Connection holder = keep(service.database().connect());
        holder.setAutoCommit(false);
        holder.createStatement().execute(statement);
        return holder;
    }

    private TestSocket session(Api caller, String name) {
        TestSocket socket = keep(new TestSocket(caller, "/v1/sets/" + name + "/socket"));
        assertThat(socket.exchange(new byte[] {0x61})).containsExactly(0x61);
        return socket;
    }

    private List<Socket> send(int times, Api caller, String line, String body) throws IOException {
        List<Socket> sockets = new ArrayList<>();
        for (int i = 0; i < times; i++) {
            sockets.add(keep(
                    caller.sendRaw(line, "Content-Type: application/json\r\nContent-Length: " + body.length(), body)));
        }
        return sockets;
    }

    private <T extends AutoCloseable> T keep(T resource) {
        open.add(resource);
        return resource;
    }

    private static String paddedList(int bytes) {
        return "[" + " ".repeat(bytes) + "]";
    }

    private static Optional<Socket> firstAnswered(List<Socket> sockets) throws IOException {
        for (Socket socket : sockets) {
            if (socket.getInputStream().available() > 0) {
                return Optional.of(socket);
            }
        }
        return Optional.empty();
    }

    private static int status(Socket socket) throws IOException {
        socket.setSoTimeout(30_000);
        return Integer.parseInt(new String(socket.getInputStream().readNBytes(12), UTF_8).substring(9));
    }

    private static void awaitBlockedQueries(int count) {
        awaitBlockedQueries(count, "%");
    }

    private static void awaitBlockedQueries(int count, String like) {
        await().pollInterval(Duration.ofMillis(25))
                .during(Duration.ofMillis(count == 0 ? 0 : 100))
                .untilAsserted(() -> assertThat(
                                service.database().sql("SELECT query " + BLOCKED + " AND query LIKE '" + like + "'"))
                        .hasSize(count));
    }

    static class SlowPolicy {

        @Bean
        BroadcastPolicy waitsForTheTest() {
            return (context, event) -> {
                if (event.content().length() > 1000) {
                    SLOW_POLICY.acquireUninterruptibly();
                }
                return true;
            };
        }
    }
}
