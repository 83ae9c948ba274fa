package dev.negentropy.relay.retention;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.access.RequestContext;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Curated;
import dev.negentropy.testing.RelayTestBase;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestDatabase;
import dev.negentropy.testing.TestService;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.Disposable;
import tools.jackson.databind.JsonNode;

class ErasureTest extends RelayTestBase {

    private static final String ERASE = "/v1/admin/events/delete";

    private final TestDatabase database = TestService.shared().database();

    @Test
    void erasesWhatTheFiltersMatchHiddenOrNotAndIsAudited() {
        Event kept = alice.event(1, 7, "");
        Event banned = bob.note(1);
        // More than a batch shares one second.
        List<Event> notes = IntStream.range(0, 2100)
                .mapToObj(i -> alice.event(i < 1500 ? 5 : i, 1, "" + i, "t=a", "t=b"))
                .toList();
        client.store(notes);
        client.store(kept, banned);
        api.post("/v1/admin/moderation/banned-events", "{\"value\":\"" + banned.id() + "\"}")
                .ok();
        String filters = "[" + alice.filter("\"kinds\":[1]") + "," + alice.filter("\"#t\":[\"a\",\"b\"]") + ","
                + bob.filter() + "]";
        client.assertSyncLists(
                alice.filter(), Stream.concat(notes.stream(), Stream.of(kept)).toList());

        api.post(ERASE + "?dryRun=true", filters).is("{\"deleted\":2101}");
        api.post(ERASE, filters).is("{\"deleted\":2101}");

        assertRelayHolds(alice.filter(), kept);
        Reply audit = api.get("/v1/admin/audit?limit=2");
        assertThat(audit.each("/entries", "/action")).containsExactly("erased", "erase");
        assertThat(audit.text("/entries/0/detail/deleted")).isEqualTo("2101");
        assertThat(audit.text("/entries/1/detail/filters/2/authors/0")).isEqualTo(bob.key());
        assertTablesAgree();
    }

    @Test
    void everythingIsErasedOnceThatIsConfirmed() {
        Api curated = Curated.SERVICE.api();
        new Admin(curated).publish(alice.note(1), alice.event(1, 4, "private"));

        curated.post(ERASE + "?all=true", "{}").ok();

        curated.post("/v1/events/count", "{}").is("{\"count\":0}");
    }

    @Test
    void anErasedEventIsTakenAgainUnlessItWasBlocked() {
        Event note = alice.note(1);
        Event profile = alice.event(1, 0, "");
        Event request = alice.deletion(2, "e=" + Items.id(1));
        client.store(note, profile, request);

        api.post(ERASE, alice.filter()).is("{\"deleted\":3}");
        client.store(note, profile, request);
        api.post(ERASE + "?block=true", alice.filter()).is("{\"deleted\":3}");

        assertThat(Stream.of(note, profile, request).map(client::publish))
                .allMatch(ok -> ok.startsWith("false blocked:"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ''            | {}                                 | all=true
            ''            | [{"ids":[]},{"since":0}]           | all=true
            ''            | {"until":99999999999}              | all=true
            ''            | []                                 | At least one filter
            ''            | {"kinds":[1],"authors":null}       | null field
            ''            | {"kinds":[1],"search":" "}         | without words
            ''            | {"kinds":[1],"search":"spam"}      | search-kinds
            ''            | {"kinds":[1],"limit":1}            | limit
            ''            | {"kinds":[1],"author":[]}          | author
            ?dry-run=true | {"kinds":[1]}                      | dryRun
            ?dryRun       | {"kinds":[1]}                      | true or false
            """)
    void aRequestThatMayNotMeanWhatItSaysErasesNothing(String query, String body, String cause) {
        Event note = alice.note(1);
        client.store(note);

        api.post(ERASE + query, body).problem(400, "invalid_request", cause);

        assertThat(client.query(alice.filter())).containsExactly(note);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "RAISE 'a failure that the test causes'",
                "PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(1)"
            })
    void aFailureMidwayLeavesWholeBatchesAndARepeatFinishes(String failure) {
        List<Event> notes = IntStream.range(0, 1300)
                .mapToObj(i -> alice.note(i, "t=" + alice.key()))
                .toList();
        String tagged = "{\"#t\":[\"" + alice.key() + "\"]}";
        client.store(notes);
        client.assertSyncLists(tagged, notes);

        whileErasing(
                notes.get(100),
                failure,
                () -> assertThat(api.post(ERASE + "?block=true", tagged).text("/detail"))
                        .startsWith("Erasing stopped after 1000 events"));

        client.assertHolds(tagged, notes.subList(0, 300));
        assertTablesAgree();
        assertThat(lastAudit()).isEqualTo("1000 false");
        api.post(ERASE, tagged).is("{\"deleted\":300}");
        assertRelayHolds(tagged);
        // The failed batch's tombstones were rolled back with it.
        client.store(notes.get(100));
    }

    @Test
    void stopsAfterTheBatchInProgressWhenTheCallerLeaves() throws SQLException {
        List<Event> notes = alice.notes(0, 1100);
        client.store(notes);

        try (Connection holder = database.connect();
                Statement statement = holder.createStatement()) {
            statement.execute("SELECT pg_advisory_lock(7)");
            whileErasing(notes.get(1099), "PERFORM pg_advisory_xact_lock(7)", () -> {
                Disposable request = TestService.shared()
                        .bean(Erasures.class)
                        .erase(
                                RequestContext.INTERNAL,
                                List.of(Filter.ALL.withAuthors(
                                        Set.of(alice.signer().pubkey()))),
                                false)
                        .subscribe();
                await().until(() -> !database.sql("SELECT pid FROM pg_locks WHERE objid = 7 AND NOT granted")
                        .isEmpty());
                request.dispose();
                database.sql("SELECT pg_terminate_backend(pid) FROM pg_locks WHERE objid = 7 AND granted");
                await().until(() -> lastAudit().equals("1000 false"));
            });
        }

        client.assertHolds(alice.filter(), notes.subList(0, 100));
    }

    /** Runs an action while a trigger runs a statement whenever one event is deleted. */
    private void whileErasing(Event event, String statement, Runnable action) {
        database.sql("""
                CREATE FUNCTION interfere() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN %s; RETURN NULL; END $$;
                CREATE TRIGGER interfere AFTER DELETE ON events FOR EACH ROW WHEN (old.id = '\\x%s')
                EXECUTE FUNCTION interfere()""".formatted(statement, event.id()));
        try {
            action.run();
        } finally {
            database.sql("DROP FUNCTION interfere CASCADE");
        }
    }

    private String lastAudit() {
        JsonNode detail = api.get("/v1/admin/audit?limit=1").json().at("/entries/0/detail");
        return detail.path("deleted").asString("") + " "
                + detail.path("complete").asString("");
    }

    private void assertTablesAgree() {
        assertThat(database.sql("SELECT seq FROM event_tags EXCEPT SELECT seq FROM events"))
                .isEmpty();
        assertThat(database.sql("SELECT size - (SELECT count(*) FROM events) FROM event_log"))
                .containsExactly("0");
    }
}
