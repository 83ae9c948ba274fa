package dev.negentropy.sets.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.nostr.Event;
import dev.negentropy.protocol.Exchange;
import dev.negentropy.protocol.IdSum;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.EventStream;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.TestService;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Two services on one database, which must agree with it and with each other. */
class ReplicasTest {

    private static TestService first;
    private static TestService second;

    @BeforeAll
    static void start() {
        first = TestService.start();
        second = first.replica();
    }

    @AfterAll
    static void stop() {
        second.close();
        first.close();
    }

    @Test
    void concurrentWritersLeaveEveryIndexAndFeedEqualToTheTable() throws Exception {
        String set = first.api().newSet(List.of());
        List<Item> pool = Items.numbered(0, 600);
        first.api().assertIndexHolds(set, List.of());
        second.api().assertIndexHolds(set, List.of());
        double loads = loads();

        try (EventStream feed = new EventStream(second.api(), "/v1/sets/" + set + "/changes")) {
            feed.next();
            AtomicInteger changes = new AtomicInteger();
            inParallel(8, writer -> {
                Random random = new Random(writer);
                Api api = (writer % 2 == 0 ? first : second).api();
                for (int i = 0; i < 40; i++) {
                    List<Item> batch = random.ints(1 + random.nextInt(30), 0, pool.size())
                            .mapToObj(pool::get)
                            .toList();
                    changes.addAndGet(Integer.parseInt(
                            random.nextInt(5) < 3
                                    ? api.add(set, batch).ok().text("/added")
                                    : api.remove(set, batch).ok().text("/deleted")));
                    api.get("/v1/sets/" + set + "/fingerprints").ok();
                }
            });

            List<Item> table = first.database().itemsOf(set);
            assertThat(table).isNotEmpty();
            first.api().assertIndexHolds(set, table);
            second.api().assertIndexHolds(set, table);
            assertThat(loads()).as("no index was rebuilt for a write").isEqualTo(loads);

            Set<Item> followed = new HashSet<>();
            for (EventStream.Event event : feed.take(changes.get())) {
                assertThat(event.name().equals("added") ? followed.add(event.item()) : followed.remove(event.item()))
                        .isTrue();
            }
            assertThat(followed).isEqualTo(new HashSet<>(table));
        }
    }

    @Test
    void writersThatRaceToCreateASetAllSucceed() throws Exception {
        for (int round = 0; round < 10; round++) {
            String set = Api.newSetName();

            inParallel(
                    4,
                    writer -> (writer % 2 == 0 ? first : second)
                            .api()
                            .add(set, Items.numbered(writer, writer + 2))
                            .ok());

            first.api().assertIndexHolds(set, Items.numbered(0, 5));
        }
    }

    @Test
    void anAcknowledgedWriteIsSeenAtOnceEvenIfItsNotificationIsLost() {
        String set = first.api().newSet(List.of());
        try (EventStream feed = new EventStream(second.api(), "/v1/sets/" + set + "/changes")) {
            feed.next();
            for (int i = 0; i < 20; i++) {
                cutListeners();
                first.api().add(set, Items.numbered(i, i + 1)).ok();
                second.api().assertIndexHolds(set, Items.numbered(0, i + 1));
            }
            assertThat(feed.take(20).stream().map(EventStream.Event::item).toList())
                    .isEqualTo(Items.numbered(0, 20));
        }
        await().until(() -> cutListeners() == 2);
    }

    @Test
    void aReplicaThatFellBehindTheLogReloads() {
        String set = first.api().newSet(Items.numbered(0, 10));
        second.api().assertIndexHolds(set, Items.numbered(0, 10));

        removeBehindTheLog(set, "version + 1");

        second.api().assertIndexHolds(set, Items.numbered(1, 10));
    }

    @ParameterizedTest
    @ValueSource(strings = {"version", "version - 1"})
    void aDatabaseRestoredFromABackupIsNoticed(String version) {
        String set = first.api().newSet(Items.numbered(0, 10));
        second.api().assertIndexHolds(set, Items.numbered(0, 10));

        removeBehindTheLog(set, version);

        second.api().assertIndexHolds(set, Items.numbered(1, 10));
    }

    @Test
    void aTableThatDisagreesWithItsTotalsIsNeverServed() {
        String set = first.api().newSet(Items.numbered(0, 10));
        first.database().sql("DELETE FROM records WHERE id = '\\x" + Items.id(0) + "' AND set_id = " + idOf(set));

        second.api()
                .post("/v1/sets/" + set + "/reconcile", "text/plain", "6100000200")
                .problem(500, "internal_error");
    }

    @Test
    void oldChangesAreTrimmedAndRecentOnesKept() {
        String set = first.api().newSet(Items.numbered(0, 1));
        first.database()
                .sql("UPDATE set_changes SET logged_at = now() - interval '25 hours' WHERE set_id = " + idOf(set));
        first.api().add(set, Items.numbered(1, 2)).ok();

        first.bean(SetLog.class).trim().block();

        assertThat(first.database().sql("SELECT last_version FROM set_changes WHERE set_id = " + idOf(set)))
                .containsExactly("2");
    }

    @Test
    void aSessionGoesOnAtWhicheverReplicaGetsItsNextMessage() {
        List<Item> ours = Items.numbered(0, 9000).stream()
                .filter(item -> item.timestamp() % 40 != 0)
                .toList();
        String set = first.api().newSet(Items.numbered(100, 9000));
        String session = first.api()
                .post("/v1/sessions", "{\"set\":\"" + set + "\",\"frameSizeLimit\":4096}")
                .header("Location");
        AtomicInteger rounds = new AtomicInteger();

        Exchange exchange = Exchange.between(
                ours,
                message -> (rounds.getAndIncrement() % 2 == 0 ? second : first)
                        .api()
                        .responder(session + "/messages")
                        .apply(message));

        exchange.assertFound(ours, Items.numbered(100, 9000));
        assertThat(second.api().get(session).json().get("rounds").asInt())
                .isEqualTo(rounds.get())
                .isGreaterThan(2);
        new Admin(first.api())
                .newKey()
                .api()
                .post(session + "/messages", "text/plain", "61")
                .problem(404, "session_not_found");
        second.api().delete(session).expect(204);
        first.api().post(session + "/messages", "text/plain", "61").problem(404, "session_not_found");
    }

    @Test
    void eventsReachAnotherReplicasSubscribersInOrderEphemeralOnesToo() {
        Author alice = Author.create();
        List<Event> events = IntStream.range(0, 12)
                .mapToObj(i -> alice.event(i, i % 3 == 0 ? 1 : 20_001, "x".repeat(10_000)))
                .toList();
        try (NostrClient listener = new NostrClient(second.api())) {
            listener.subscribe("live", alice.filter());

            cutListeners();
            events.forEach(new Admin(first.api())::publish);

            assertThat(Stream.generate(() -> listener.expectEvent("live").id()).limit(12))
                    .isEqualTo(events.stream().map(Event::id).toList());
            assertThat(listener.query(alice.filter())).hasSize(4);
        }
    }

    /** Takes item 0 out of a set of ten with no entry in the log, and no notification. */
    private static void removeBehindTheLog(String set, String version) {
        IdSum sum = new IdSum();
        Items.numbered(1, 10).forEach(item -> sum.add(item.id()));
        first.database().sql("""
                DELETE FROM records WHERE id = '\\x%s' AND set_id = %s;
                UPDATE sets SET size = 9, id_sum = '%s', version = %s WHERE name = '%s'""".formatted(Items.id(0), idOf(set), sum.toId(), version, set));
    }

    private static String idOf(String set) {
        return "(SELECT id FROM sets WHERE name = '" + set + "')";
    }

    private static int cutListeners() {
        return first.database()
                .sql(
                        "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'LISTEN%'")
                .size();
    }

    private static double loads() {
        return first.metric("negentropy.index.loads") + second.metric("negentropy.index.loads");
    }

    private static void inParallel(int threads, IntConsumer work) throws Exception {
        ExecutorService pool = Executors.newFixedThreadPool(threads);
        try {
            for (Future<Object> result : pool.invokeAll(IntStream.range(0, threads)
                    .mapToObj(i -> Executors.callable(() -> work.accept(i)))
                    .toList())) {
                result.get();
            }
        } finally {
            pool.shutdownNow();
        }
    }
}
