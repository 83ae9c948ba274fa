package dev.negentropy.sets.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.database.Tenant;
import dev.negentropy.peers.PeerApi;
import dev.negentropy.protocol.Exchange;
import dev.negentropy.protocol.IdShape;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import dev.negentropy.session.Index;
import dev.negentropy.session.segments.SegmentIndex;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.TestService;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.r2dbc.core.DatabaseClient;

/** Sets of over 2,327 records do not fit in this service's memory, and are reconciled from the database. */
class LargeSetsTest {

    private static final List<Item> ITEMS = Items.numbered(0, 10_000);

    private static TestService service;
    private static Api api;

    @BeforeAll
    static void start() {
        service = TestService.start("negentropy.limits.index-memory=100KB");
        api = service.api();
    }

    @AfterAll
    static void stop() {
        service.close();
    }

    @ParameterizedTest
    @ValueSource(longs = {11, 2222, 33_333, 444_444})
    void aSessionSeesItsSnapshotAndANewOneSeesEveryWrite(long seed) {
        Random random = new Random(seed);
        List<Item> pool = Items.random(random, 12_000).stream().sorted().toList();
        List<Item> first = sample(random, pool, 0.5);
        Set<Item> held = new TreeSet<>(first);
        String set = api.newSet(first);
        String session = api.openSession(set);

        for (int step = 0; step < 5; step++) {
            int from = random.nextInt(pool.size());
            List<Item> stretch = pool.subList(from, Math.min(pool.size(), from + 1 + random.nextInt(5000)));
            List<Item> chosen = sample(random, stretch, random.nextBoolean() ? 1 : 0.05);
            if (step % 2 == 0) {
                api.add(set, chosen).ok();
                held.addAll(chosen);
            } else {
                api.remove(set, chosen).ok();
                chosen.forEach(held::remove);
            }
            assertFinds(sample(random, held, 0.995), "/v1/sets/" + set + "/reconcile", held);
        }

        assertFinds(sample(random, first, 0.99), session + "/messages", first);
        assertFinds(List.of(), session + "/messages", first);
        api.delete(session).expect(204);
        assertSumsAreCurrent(set);
    }

    @Test
    void aSessionSeesTheOldTimestampOfARecordThatWasReplaced() {
        String set = api.newSet(ITEMS);
        String session = api.openSession(set);

        api.remove(set, List.of(ITEMS.get(5000))).ok();
        api.add(set, List.of(new Item(5003, Items.id(5000)))).ok();

        assertFinds(ITEMS.subList(0, 5002), session + "/messages", ITEMS);
    }

    @Test
    void aSessionFailsIfTheLogNoLongerTellsWhatItsSnapshotHeld() {
        String set = api.newSet(ITEMS);
        String session = api.openSession(set);
        api.remove(set, ITEMS.subList(0, 1)).ok();

        sql("DELETE FROM set_changes WHERE set_id = %s", set);

        api.post(session + "/messages", "text/plain", "6100000200")
                .problem(404, "session_not_found", "Open a new reconciliation");
        api.assertIndexHolds(set, ITEMS.subList(1, ITEMS.size()));
    }

    @Test
    void aSetMovesOutOfMemoryAndBackWhileASessionIsOpen() {
        String set = api.newSet(ITEMS.subList(0, 500));
        String session = api.openSession(set);

        api.add(set, ITEMS).ok();
        api.assertIndexHolds(set, ITEMS);
        assertSumsAreCurrent(set);
        api.remove(set, ITEMS.subList(0, 9900)).ok();

        api.assertIndexHolds(set, ITEMS.subList(9900, 10_000));
        assertThat(blocksOf(set)).isEmpty();
        assertFinds(List.of(), session + "/messages", ITEMS.subList(0, 500));
        api.delete(session).expect(204);
    }

    @ParameterizedTest
    @EnumSource(names = {"BIG_ENDIAN_NUMBER", "ULID", "HASH_PLUS_NUMBER", "MOSTLY_HASHES"})
    void idsWhoseSumsCancelHideNoDifference(IdShape shape) {
        List<Item> stored = shape.rowsWithout(4000, 500, 503);

        assertFinds(shape.rowsWithout(4000, 501, 502), "/v1/sets/" + api.newSet(stored) + "/reconcile", stored);
    }

    @Test
    void windowsAndBucketsAreThoseOfASetInMemory() {
        String set = api.newSet(ITEMS);
        Api inMemory = TestService.shared().api();
        inMemory.add(set, ITEMS).ok();
        String buckets = "/v1/sets/" + set + "/fingerprints?buckets=7&since=333";

        assertThat(api.get(buckets).ok().body()).isEqualTo(inMemory.get(buckets).body());
        assertFinds(
                ITEMS.subList(1003, 8990),
                "/v1/sets/" + set + "/reconcile?since=1000&until=9000",
                ITEMS.subList(1000, 9001));
    }

    @Test
    void aPeerRunRepairsBothSides() {
        String set = api.newSet(ITEMS.subList(0, 9000));
        Api other = TestService.shared().api();
        other.add(set, ITEMS.subList(700, 10_000)).ok();

        try (PeerApi peer = PeerApi.define(api, PeerApi.sets(other, "both", set))) {
            peer.run("succeeded received=1000 accepted=1000 sent=700");
        }

        api.assertIndexHolds(set, ITEMS);
        other.assertIndexHolds(set, ITEMS);
    }

    @Test
    void aKeyedSetsSumsFollowItsNewVersions() {
        String set = Api.newSetName();
        api.put("/v1/sets/" + set, "{\"keyed\":true}").expect(201);
        api.post("/v1/sets/" + set + "/records", Api.NDJSON, versions(4000, 1)).ok();
        List<Item> before = service.database().itemsOf(set);
        String session = api.openSession(set);

        api.post("/v1/sets/" + set + "/records", Api.NDJSON, versions(1500, 2)).ok();

        assertFinds(List.of(), session + "/messages", before);
        assertFinds(before, "/v1/sets/" + set + "/reconcile", service.database().itemsOf(set));
        assertSumsAreCurrent(set);
    }

    @Test
    void aWriteWhoseSumsCannotBeSavedChangesNothing() {
        String set = api.newSet(ITEMS);
        List<String> blocks = blocksOf(set);
        String id = service.database()
                .sql("SELECT id FROM sets WHERE name = '" + set + "'")
                .get(0);
        service.database()
                .sql("ALTER TABLE set_sum_blocks ADD CONSTRAINT fails CHECK (set_id <> " + id + ") NOT VALID");

        api.remove(set, ITEMS.subList(0, 300)).expect(500);

        service.database().sql("ALTER TABLE set_sum_blocks DROP CONSTRAINT fails");
        assertThat(service.database().itemsOf(set).stream().sorted()).isEqualTo(ITEMS);
        assertThat(blocksOf(set)).isEqualTo(blocks);
        assertSumsAreCurrent(set);
    }

    @Test
    void aSetWithoutSumsIsServedAndThenGivenThem() {
        String set = api.newSet(ITEMS.subList(0, 9000));
        forgetSums(set);
        api.add(set, ITEMS).ok();
        api.assertIndexHolds(set, ITEMS);

        service.bean(SumBackfill.class).run().block();

        assertSumsAreCurrent(set);
    }

    @Test
    void sumsThatAnOlderReleaseLeftBehindCatchUp() {
        String set = api.newSet(ITEMS.subList(0, 5000));
        sql("CREATE TABLE old_sums AS SELECT * FROM set_sums WHERE set_id = %s", set);
        sql("CREATE TABLE old_blocks AS SELECT * FROM set_sum_blocks WHERE set_id = %s", set);
        api.add(set, ITEMS).ok();
        forgetSums(set);
        service.database().sql("INSERT INTO set_sum_blocks TABLE old_blocks; INSERT INTO set_sums TABLE old_sums");

        api.assertIndexHolds(set, ITEMS);
        api.remove(set, ITEMS.subList(0, 10)).ok();

        assertSumsAreCurrent(set);
    }

    @Test
    void damagedSumsAreNotServed() {
        String set = api.newSet(ITEMS);

        sql("DELETE FROM set_sum_blocks WHERE set_id = %s AND start > '\\x0000000000000001'", set);

        api.assertIndexHolds(set, ITEMS);
    }

    @Test
    void deletingASetDeletesItsSums() {
        String set = api.newSet(ITEMS);
        String count = "SELECT count(*) FROM set_sum_blocks WHERE set_id = "
                + service.database()
                        .sql("SELECT id FROM sets WHERE name = '" + set + "'")
                        .get(0);
        assertThat(service.database().sql(count)).doesNotContain("0");

        api.delete("/v1/sets/" + set).expect(204);

        await().until(() -> service.database().sql(count).contains("0"));
    }

    private static void assertFinds(Collection<Item> client, String path, Collection<Item> server) {
        Exchange.between(client, api.responder(path)).assertFound(client, server);
    }

    /** Checks the stored sums alone, which a service would replace by a scan of the records if they were wrong. */
    private static void assertSumsAreCurrent(String name) {
        SetRow set = service.bean(SetTable.class).find(name).block();
        SumTables tables = service.bean(SumTables.class);
        SegmentIndex index =
                SegmentIndex.of(tables.blocks(set.id()).collectList().block());

        assertThat(tables.position(set.id()).block()).isEqualTo(set.position());
        assertThat(index.fingerprint()).isEqualTo(set.fingerprint());
        List<Item> items = new ArrayList<>();
        new Index.InDatabase(index, new RecordItems(service.bean(DatabaseClient.class), set.id()), set.version())
                .open(Tenant.SERVICE, UnaryOperator.identity())
                .forEach(0, index.size(), items::add);
        assertThat(items)
                .isEqualTo(service.database().itemsOf(name).stream().sorted().toList());
    }

    private static void forgetSums(String set) {
        sql("DELETE FROM set_sums WHERE set_id = %1$s; DELETE FROM set_sum_blocks WHERE set_id = %1$s", set);
    }

    private static List<String> blocksOf(String set) {
        return sql("SELECT segments FROM set_sum_blocks WHERE set_id = %s ORDER BY start", set);
    }

    private static List<String> sql(String withSetId, String set) {
        return service.database().sql(withSetId.formatted("(SELECT id FROM sets WHERE name = '" + set + "')"));
    }

    private static String versions(int keys, int timestamp) {
        return IntStream.range(0, keys)
                .mapToObj(key ->
                        "{\"key\":\"order-%d\",\"timestamp\":%d,\"payload\":\"open\"}\n".formatted(key, timestamp))
                .collect(Collectors.joining());
    }

    private static List<Item> sample(Random random, Collection<Item> items, double share) {
        return items.stream().filter(item -> random.nextDouble() < share).toList();
    }
}
