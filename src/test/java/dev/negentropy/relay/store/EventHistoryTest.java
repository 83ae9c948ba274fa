package dev.negentropy.relay.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.access.RequestContext;
import dev.negentropy.database.LogPosition;
import dev.negentropy.database.Notifications;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.TestService;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.test.StepVerifier;

/** Subscriptions, indexes and rules of a relay whose database is restored from a backup while it runs. */
class EventHistoryTest {

    private static TestService service;

    private final Admin admin = new Admin(service.api());
    private final NostrClient client = new NostrClient(service.api());
    private final Author alice = Author.create();

    @BeforeAll
    static void start() {
        service = TestService.start();
    }

    @AfterAll
    static void stop() {
        service.close();
    }

    @AfterEach
    void disconnect() {
        client.close();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 2, 3, 5})
    void subscriptionsAreClosedAndIndexesReloadedHoweverManyEventsReplaceTheLostOnes(int replacements) {
        Runnable restore = service.database().backUp();
        admin.publish(alice.notes(0, 3));
        client.assertSyncLists(alice.filter(), alice.notes(0, 3));
        client.subscribe("live", alice.filter());

        restore.run();
        alice.notes(10, 10 + replacements).forEach(admin::publish);
        wake();

        assertThat(client.expect("CLOSED", "live").get(2).asString())
                .startsWith("error: ")
                .contains("restore");
        client.assertSyncLists(alice.filter(), alice.notes(10, 10 + replacements));
        assertThat(client.subscribe("again", alice.filter()).events()).hasSize(replacements);
        Event next = alice.note(100);
        admin.publish(next);
        assertThat(client.expectEvent("again")).isEqualTo(next);
    }

    @Test
    void anEventWhoseDeletionWasLostIsBackInTheIndex() {
        Event note = alice.note(1);
        String notes = alice.filter("\"kinds\":[1]");
        admin.publish(note);
        Runnable restore = service.database().backUp();
        admin.publish(alice.deletion(2, "e=" + note.id()));
        client.assertSyncLists(notes, List.of());

        restoreAndAwaitNotice(restore);
        alice.notes(10, 12).forEach(admin::publish);

        client.assertSyncLists(notes, List.of(note, alice.note(10), alice.note(11)));
    }

    @Test
    void aQueryThatSpansARestoreBringsNoEventThatTookAFoundOnesPlace() {
        Runnable restore = service.database().backUp();
        IntStream.range(0, 6).forEach(i -> admin.publish(alice.event(i, 1, "x".repeat(600_000))));
        List<LoggedEvent> rest = new ArrayList<>();

        StepVerifier.create(
                        service.bean(EventQueries.class)
                                .query(
                                        RequestContext.anonymous(RequestContext.Caller.HTTP, null, Map.of()),
                                        List.of(Filter.ALL.withAuthors(
                                                Set.of(alice.signer().pubkey())))),
                        1)
                .expectNextCount(1)
                .then(() -> {
                    restoreAndAwaitNotice(restore);
                    admin.publish(Author.create().notes(0, 6));
                })
                .thenRequest(Long.MAX_VALUE)
                .thenConsumeWhile(page -> true, page -> rest.addAll(page.entries()))
                .verifyComplete();

        assertThat(rest.stream().map(event -> event.event().pubkey()))
                .allMatch(alice.signer().pubkey()::equals);
    }

    @Test
    void anEventIsNotDroppedForHavingTheNumberOfALostOneThatWasSentAsStored() {
        Event lost = alice.note(1);
        Runnable restore = service.database().backUp();
        // Another replica's commit, whose notification has not come yet.
        service.database().sql("""
                WITH log AS (UPDATE event_log SET version = version + 1, size = size + 1 RETURNING version)
                INSERT INTO events (seq, created_at, kind, id, pubkey, tags, json)
                SELECT version, 1, 1, '\\x%s', '\\x%s', '{}', '%s' FROM log""".formatted(lost.id(), alice.key(), Author.json(lost)));
        assertThat(client.subscribe("live", alice.filter()).events()).containsExactly(lost);

        restore.run();
        Event next = alice.note(2);
        admin.publish(next);

        // It is closed only if the periodic poll of the log happened to come before the restore.
        assertThat(client.next().toString()).containsAnyOf(next.id().toHex(), "restore");
    }

    @Test
    void anOlderReplicasCommitsAreNotMistakenForARestore() {
        client.subscribe("live", alice.filter());
        EventLog log = service.bean(EventLog.class);
        LogPosition before = log.head().block().position();

        // A release without marks advances the version alone.
        service.database().sql("UPDATE event_log SET version = version + 2");
        LogPosition between = log.head().block().position();
        Event note = alice.note(1);
        admin.publish(note);

        assertThat(client.expectEvent("live")).isEqualTo(note);
        assertThat(log.headAfter(before).block()).isNotNull();
        assertThat(log.headAfter(between).block()).isNotNull();
    }

    @Test
    void oldMarksAreTrimmedAndRecentOnesKept() {
        EventLog log = service.bean(EventLog.class);
        LogPosition old = log.head().block().position();
        admin.publish(alice.note(1));
        service.database().sql("UPDATE event_marks SET replaced_at = now() - interval '25 hours'");
        LogPosition recent = log.head().block().position();
        admin.publish(alice.note(2));

        log.trimMarks().block();

        assertThat(service.database().sql("SELECT last_version FROM event_marks"))
                .containsExactly("" + recent.version());
        assertThat(log.headAfter(old).block()).isNull();
        assertThat(log.headAfter(recent).block()).isNotNull();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2})
    void aKeyThatWasLostIsRefusedHoweverManyChangesTakeItsPlaceInTheAuditLog(int replacements) {
        Admin.Key kept = admin.newKey();
        Runnable restore = service.database().backUp();
        Admin.Key lost = admin.newKey();
        assertThat(lost.api().get("/v1/sets").status()).isNotEqualTo(401);

        restore.run();
        // Changes to sets are audited too, and no rule is read for them.
        IntStream.range(0, replacements).forEach(i -> service.api().put("/v1/sets/audited", "{\"quotaBytes\":1000}"));

        lost.api().get("/v1/sets").expect(401);
        assertThat(kept.api().get("/v1/sets").status()).isNotEqualTo(401);
    }

    @Test
    void aLiveLinkToAPeerAsksForARun() {
        TestService peer = TestService.shared();
        Event pulled = alice.note(1);
        String path = "/v1/admin/peers/live";
        service.api()
                .put(path, """
                {"url": "ws://127.0.0.1:%d", "direction": "both", "filters": [%s], "live": true, "interval": "1h",
                 "tls": {"mode": "plaintext"}}""".formatted(peer.api().port(), alice.filter()))
                .expect(201);
        await().atMost(Duration.ofSeconds(30))
                .until(() ->
                        service.api().get(path).json().at("/status/following").asBoolean());
        await().atMost(Duration.ofSeconds(30))
                .during(Duration.ofSeconds(2))
                .until(() -> service.database()
                        .sql("SELECT id FROM peer_runs WHERE settled_at IS NULL")
                        .isEmpty());
        Runnable restore = service.database().backUp();
        new Admin(peer.api()).publish(pulled);
        await().until(() -> client.query(alice.filter()).size() == 1);

        restoreAndAwaitNotice(restore);

        await().atMost(Duration.ofSeconds(30))
                .until(() -> client.query(alice.filter()).size() == 1);
        service.api().delete(path).expect(204);
    }

    /** Waits for it, so that the next test's subscriptions are not the ones to be closed. */
    private void restoreAndAwaitNotice(Runnable restore) {
        client.subscribe("witness", Author.create().filter());
        restore.run();
        wake();
        client.expect("CLOSED", "witness");
    }

    /** Avoids waiting for the periodic poll of the log. */
    private static void wake() {
        service.bean(Notifications.class).publish(EventLog.TOPIC);
    }
}
