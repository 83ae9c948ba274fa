package dev.negentropy.sets;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.database.PackedItems;
import dev.negentropy.protocol.IdSum;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.EventStream;
import dev.negentropy.testing.TestService;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Feeds and indexes of a set whose database is restored from a backup under a running service. */
class SetHistoryTest {

    private static TestService service;

    private final Api api = service.api();
    private final String set = api.newSet(Items.numbered(0, 3));
    private final String path = "/v1/sets/" + set + "/changes";

    @BeforeAll
    static void start() {
        service = TestService.start();
    }

    @AfterAll
    static void stop() {
        service.close();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2, 3, 5})
    void noLostEventResumesHoweverManyChangesHaveTakenItsPlace(int replacements) {
        Runnable restore = service.database().backUp();
        List<EventStream.Event> lost;
        try (EventStream feed = new EventStream(api, path)) {
            feed.next();
            api.add(set, Items.numbered(10, 12)).ok();
            api.add(set, Items.numbered(12, 13)).ok();
            lost = feed.take(3);
        }

        restore.run();
        api.add(set, Items.numbered(20, 20 + replacements)).ok();

        lost.forEach(event -> assertRefused(event.id()));
    }

    @Test
    void anEventThatTheBackupHoldsResumesIntoTheNewHistory() {
        String kept = position();
        Runnable restore = service.database().backUp();
        api.add(set, Items.numbered(10, 13)).ok();

        restore.run();
        api.add(set, Items.numbered(20, 25)).ok();

        assertResumes(kept, Items.numbered(20, 25));
    }

    @Test
    void anOpenFeedEndsWithAProblemInsteadOfSkipping() {
        Runnable restore = service.database().backUp();
        try (EventStream feed = new EventStream(api, path)) {
            feed.next();
            api.add(set, Items.numbered(10, 13)).ok();
            feed.take(3);

            restore.run();
            api.add(set, Items.numbered(20, 25)).ok();

            assertEndsAsRewound(feed);
        }
    }

    @Test
    void aSetThatIsGivenTheIdOfALostOneIsNotTakenForIt() {
        String name = Api.newSetName();
        String changes = "/v1/sets/" + name + "/changes";
        Runnable restore = service.database().backUp();
        api.add(name, List.of()).ok();
        String lost = position(changes);

        restore.run();
        api.add(name, List.of()).ok();

        assertThat(FeedPosition.parse(position(changes)).setId())
                .isEqualTo(FeedPosition.parse(lost).setId());
        api.get(changes, "Last-Event-ID", lost).problem(410, "changes_expired");
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 2})
    void aLostRecordThatIsWrittenAgainHasItsNewTimestampInTheIndex(int laterRecords) {
        Runnable restore = service.database().backUp();
        api.add(set, List.of(new Item(1000, Items.id(10)))).ok();
        assertThat(indexedAt(1000)).isEqualTo(1);

        restore.run();
        api.add(set, List.of(new Item(2000, Items.id(10)))).ok();
        api.add(set, Items.numbered(20, 20 + laterRecords)).ok();

        assertThat(indexedAt(1000)).isZero();
        assertThat(indexedAt(2000)).isEqualTo(1);
    }

    @Test
    void aPositionFromAReleaseWithoutMarksResumesAcrossTheUpgrade() {
        service.database().sql("""
                UPDATE sets SET mark = 0 WHERE id = %1$d;
                UPDATE set_changes SET previous_mark = NULL, mark = NULL WHERE set_id = %1$d""".formatted(setId()));
        assertThat(position()).isEqualTo(setId() + "-3");

        api.add(set, Items.numbered(3, 5)).ok();

        assertResumes(setId() + "-0", Items.numbered(0, 5));
        assertResumes(setId() + "-2", Items.numbered(2, 5));
        assertResumes(setId() + "-3", Items.numbered(3, 5));
        // That release gave these to changes that have since been lost.
        assertRefused(setId() + "-4");
        assertRefused(setId() + "-5");
    }

    @Test
    void writesOfAnOlderReplicaInterruptNoFeedAndReloadNoIndex() {
        String start = position();
        api.assertIndexHolds(set, Items.numbered(0, 3));
        double loads = service.metric("negentropy.index.loads");

        addWithoutMarks(Items.numbered(3, 5));
        assertResumes(start, Items.numbered(3, 5));
        api.add(set, Items.numbered(5, 7)).ok();

        assertResumes(start, Items.numbered(3, 7));
        api.assertIndexHolds(set, Items.numbered(0, 7));
        assertThat(service.metric("negentropy.index.loads")).isEqualTo(loads);
    }

    @Test
    void aLostEventIsNoticedEvenIfAnOlderReplicaWroteWhatReplacedIt() {
        Runnable restore = service.database().backUp();
        api.add(set, Items.numbered(10, 11)).ok();
        String lost = position();

        restore.run();
        addWithoutMarks(Items.numbered(20, 22));

        try (EventStream feed = new EventStream(api, path, "Last-Event-ID", lost)) {
            assertThat(feed.next().name()).isEqualTo("ready");
            EventStream.Event event = feed.next();
            while (event.name().equals("added")) {
                event = feed.next();
            }
            assertThat(event.data().path("code").asString()).isEqualTo("changes_expired");
        }
    }

    /** Writes as a release without marks does, but for the totals that these tests do not read. */
    private void addWithoutMarks(List<Item> items) {
        IdSum sum = new IdSum();
        Stream.concat(service.database().itemsOf(set).stream(), items.stream()).forEach(item -> sum.add(item.id()));
        service.database().sql("""
                WITH totals AS (UPDATE sets SET size = size + %2$d, version = version + %2$d, id_sum = '%3$s'
                                WHERE id = %1$d RETURNING version),
                     logged AS (INSERT INTO set_changes (set_id, last_version, added, items)
                                SELECT %1$d, version, true, decode('%4$s', 'hex') FROM totals)
                INSERT INTO records (set_id, ts, id)
                SELECT %1$d, ('x' || left(item[1], 16))::bit(64)::bigint, decode(right(item[1], 64), 'hex')
                FROM regexp_matches('%4$s', '.{80}', 'g') AS item""".formatted(
                        setId(), items.size(), sum.toId(), HexFormat.of().formatHex(PackedItems.bytes(items))));
    }

    private void assertResumes(String position, List<Item> expected) {
        try (EventStream feed = new EventStream(api, path, "Last-Event-ID", position)) {
            assertThat(feed.next().id()).isEqualTo(position);
            List<EventStream.Event> events = feed.take(expected.size());
            assertThat(events.stream().map(EventStream.Event::item)).isEqualTo(expected);
            assertThat(events.get(events.size() - 1).id()).isEqualTo(position());
        }
    }

    private void assertRefused(String position) {
        assertThat(api.status(api.request(path, "Last-Event-ID", position))).isEqualTo(410);
        api.get(path, "Last-Event-ID", position).problem(410, "changes_expired", "restore or a failover");
    }

    private static void assertEndsAsRewound(EventStream feed) {
        EventStream.Event last = feed.next();
        assertThat(last.name()).isEqualTo("problem");
        assertThat(last.data().get("detail").asString()).contains("restore or a failover");
        assertThat(feed.next()).isNull();
    }

    private int indexedAt(long timestamp) {
        return api.post(
                        "/v1/sessions",
                        "{\"set\":\"%s\",\"since\":\"%2$d\",\"until\":\"%2$d\"}".formatted(set, timestamp))
                .expect(201)
                .json()
                .get("size")
                .asInt();
    }

    private long setId() {
        return FeedPosition.parse(position()).setId();
    }

    private String position() {
        return position(path);
    }

    private String position(String changes) {
        try (EventStream feed = new EventStream(api, changes)) {
            return feed.next().id();
        }
    }
}
