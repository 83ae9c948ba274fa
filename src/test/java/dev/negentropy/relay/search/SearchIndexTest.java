package dev.negentropy.relay.search;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.nostr.Event;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.Curated;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.TestDatabase;
import dev.negentropy.testing.TestService;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class SearchIndexTest {

    private final Api api = Curated.SERVICE.api();
    private final NostrClient client = new NostrClient(api);
    private final Author alice = Author.create();
    private final Author bob = Author.create();
    private final String word = alice.key();
    private final String search = "{\"search\":\"" + word + "\"}";

    @AfterEach
    void disconnect() {
        client.close();
    }

    @Test
    void onlySearchableKindsThatTheCallerMaySeeAreFoundStoredOrLive() {
        Event note = alice.event(1, 1, "a \0 " + word.toUpperCase(Locale.ROOT));
        Event message = alice.event(2, 4, word, "p=" + bob.key());
        try (NostrClient listener = new NostrClient(api)) {
            listener.subscribe("live", search);
            client.store(note, message, alice.event(3, 7, word));

            assertThat(listener.expectEvent("live")).isEqualTo(note);
            listener.assertQuiet();
        }
        client.assertHolds(search, List.of(note));
        assertThat(client.refusal("{\"kinds\":[4],\"search\":\"x\"}")).startsWith("auth-required:");
        client.authenticate(bob);
        client.assertHolds(search, List.of(note, message));
        assertThat(api.post("/v1/events/query", search).ok().each("/events", "/id"))
                .hasSize(2);
        assertThat(api.get("/").json().get("supported_nips").toString()).contains("45,50");
    }

    @Test
    void aLimitFindsTheNewestWhetherOrNotRecentEventsFillIt() {
        List<Event> old = IntStream.range(0, 3)
                .mapToObj(i -> alice.event(3 - i, 1, word + " rare"))
                .toList();
        List<Event> recent = IntStream.range(0, 500)
                .mapToObj(i -> alice.event(1000 - i, 1, i == 7 ? word + " rare" : word))
                .toList();
        client.store(old);
        client.store(recent);

        assertThat(client.query("{\"search\":\"" + word + "\",\"limit\":2}")).isEqualTo(recent.subList(0, 2));
        assertThat(client.query("{\"search\":\"rare " + word + "\",\"limit\":2}"))
                .containsExactly(recent.get(7), old.get(0));
    }

    @Test
    void removingAnEventRemovesItsTerms() {
        Event note = alice.event(1, 1, word);
        new Admin(api)
                .publish(
                        note, alice.event(1, 0, word), alice.deletion(2, "e=" + note.id()), alice.event(2, 0, "other"));

        client.assertHolds(search, List.of());
        assertThat(Curated.SERVICE.database().sql("SELECT seq FROM event_terms EXCEPT SELECT seq FROM events"))
                .isEmpty();
    }

    /** The database is in another encoding, and its user is no superuser. */
    @Test
    void eventsStoredWithoutSearchAreTakenInAndUntilThenASearchIsRefused() {
        TestDatabase server = Curated.SERVICE.database();
        server.sql("CREATE ROLE searcher LOGIN");
        server.sql("CREATE DATABASE searched OWNER searcher TEMPLATE template0 ENCODING 'LATIN1' LOCALE 'C'");
        TestDatabase database = new TestDatabase(server.port(), "searched");
        List<Event> notes = IntStream.range(0, 2500)
                .mapToObj(i -> alice.event(i, 1, i % 100 == 0 ? "東京 " + word : ""))
                .toList();
        List<Event> matching = new ArrayList<>(
                notes.stream().filter(note -> !note.content().isEmpty()).toList());
        String user = "spring.r2dbc.username=searcher";
        try (TestService without = TestService.on(database, user);
                NostrClient writer = new NostrClient(without.api())) {
            writer.store(notes);
            try (TestService with = without.replica(user, "negentropy.relay.search-kinds=1");
                    NostrClient reader = new NostrClient(with.api())) {
                await().until(() -> with.api().post("/v1/events/count", search).status() == 200);
                reader.assertHolds("{\"search\":\"東\"}", matching);
                reader.assertHolds(search, matching);

                database.sql("ALTER TABLE event_terms ADD CONSTRAINT paused CHECK (created_at <> 9999)");
                matching.add(alice.event(9999, 1, word));
                writer.store(matching.get(matching.size() - 1));
                assertThat(reader.refusal(search)).startsWith("error: The search index is being built");
                reader.send("NEG-OPEN", "n", search, "\"61\"");
                assertThat(reader.expect("NEG-ERR", "n").get(2).asString()).contains("being built");

                database.sql("ALTER TABLE event_terms DROP CONSTRAINT paused");
                await().until(() -> with.api().post("/v1/events/count", search).status() == 200);
                reader.assertHolds(search, matching);
            }
        }
    }

    @Test
    void withSearchOffTheOtherFiltersAreAnswered() {
        Event note = alice.event(1, 1, word);
        try (NostrClient plain = new NostrClient(TestService.shared().api())) {
            plain.store(note, bob.event(1, 1, word));

            assertThat(plain.query(search, alice.filter())).containsExactly(note);
            assertThat(plain.query(alice.filter("\"search\":\"\""))).containsExactly(note);
            assertThat(plain.refusal(search)).contains("search-kinds");
        }
        assertThat(TestService.shared()
                        .api()
                        .get("/")
                        .json()
                        .get("supported_nips")
                        .toString())
                .doesNotContain("50", "13");
    }
}
