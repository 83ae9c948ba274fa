package dev.negentropy.relay.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.nostr.Event;
import dev.negentropy.protocol.Exchange;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestService;
import java.net.http.HttpRequest;
import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class RelayLimitsTest {

    private static TestService service;

    private final NostrClient client = new NostrClient(service.api());
    private final Author alice = Author.create();

    @BeforeAll
    static void start() {
        service = TestService.start(
                "negentropy.relay.limits.message=300000B",
                "negentropy.relay.limits.event=200000B",
                "negentropy.relay.limits.tags=3",
                "negentropy.relay.limits.filters=2",
                "negentropy.relay.limits.subscriptions=2",
                "negentropy.relay.limits.subscription-values=10",
                "negentropy.relay.limits.sessions=2",
                "negentropy.relay.limits.keys=2",
                "negentropy.relay.disabled-nips=45",
                "negentropy.limits.index-memory=100KB",
                "negentropy.limits.unsent=4MB");
    }

    @AfterAll
    static void stop() {
        service.close();
    }

    @AfterEach
    void disconnect() {
        client.close();
        await().until(() ->
                service.metric("negentropy.sessions.open") + service.metric("negentropy.relay.connections") == 0);
    }

    @Test
    void theDescriptionHasTheTrueLimitsAndOnlyWhatIsOn() {
        Api anyone = service.api().withToken(null);
        Reply reply = anyone.get("/", "Accept", "application/nostr+json", "Origin", "https://app.example")
                .ok();

        assertThat(reply.header("Content-Type")).isEqualTo("application/nostr+json");
        assertThat(reply.header("Access-Control-Allow-Origin")).isEqualTo("*");
        assertThat(reply.json().get("supported_nips").toString()).contains("42,59", "77");
        assertThat(Stream.of("max_message_length", "max_subscriptions", "max_event_tags")
                        .map(name -> reply.text("/limitation/" + name)))
                .containsExactly("300000", "2", "3");
        assertThat(anyone.send(anyone.request(
                                        "/", "Origin", "https://app.example", "Access-Control-Request-Method", "GET")
                                .method("OPTIONS", HttpRequest.BodyPublishers.noBody()))
                        .ok()
                        .header("Access-Control-Allow-Methods"))
                .contains("GET");

        client.send("COUNT", "c", "{}");
        assertThat(client.expect("CLOSED", "c").get(2).asString())
                .startsWith("blocked:")
                .contains("disabled-nips");
    }

    @Test
    void anEventMayBeExactlyAtEachLimit() {
        int room = 200_000 - alice.note(1).toJson().length;

        client.store(
                alice.event(1, 1, "x".repeat(room)),
                alice.note(2, "a", "b", "c"),
                alice.note(Instant.now().getEpochSecond() + 900));

        assertThat(client.publish(alice.event(1, 1, "x".repeat(room + 1))))
                .startsWith("false invalid:")
                .contains("200000", "limits.event");
        assertThat(client.publish(alice.note(2, "a", "b", "c", "d")))
                .startsWith("false invalid:")
                .contains("limits.tags");
        assertThat(client.publish(alice.note(Instant.now().getEpochSecond() + 1000)))
                .startsWith("false invalid:")
                .contains("limits.future");
    }

    @Test
    void aMessageOverTheLimitClosesTheSocket() {
        client.socket().send("[\"PING\"]" + " ".repeat(300_000 - 8));
        client.assertQuiet();

        client.socket().send("[\"PING\"]" + " ".repeat(300_001 - 8));

        assertThat(client.socket().closure()).startsWith("1009 ").contains("negentropy.relay.limits.message");
    }

    @Test
    void subscriptionsAreCappedButAFetchStillGetsItsEvents() {
        Event event = alice.note(1);
        client.store(event);
        assertThat(client.refusal("{}", "{}", "{}")).startsWith("invalid:").contains("limits.filters");
        assertThat(client.refusal("{\"kinds\":[1,2,3,4,5,6,7,8,9,10]}"))
                .startsWith("blocked:")
                .contains("limits.subscription-values");
        client.subscribe("a", "{\"kinds\":[9]}", "{\"kinds\":[8]}");
        client.subscribe("b", "{\"kinds\":[9]}");
        client.subscribe("b", "{\"kinds\":[8]}");

        assertThat(client.refusal("{}")).startsWith("blocked:").contains("limits.subscriptions");
        assertThat(client.subscribe("fetch", "{\"ids\":[\"" + event.id() + "\",\"" + Items.id(1) + "\"]}")
                        .events())
                .containsExactly(event);
        client.expect("CLOSED", "fetch");

        client.send("CLOSE", "a");
        client.subscribe("c", "{\"kinds\":[9]}");
    }

    @Test
    void keysAndReconciliationsAreCapped() {
        assertThat(Stream.generate(Author::create)
                        .limit(3)
                        .map(client::authenticate)
                        .map(ok -> ok.startsWith("true")))
                .containsExactly(true, true, false);
        Stream.of("a", "b", "b").forEach(id -> Exchange.between(List.of(), client.sync(id, alice.filter())));

        client.send("NEG-OPEN", "c", alice.filter(), "\"61\"");
        assertThat(client.expect("NEG-ERR", "c").get(2).asString())
                .startsWith("blocked:")
                .contains("limits.sessions");

        client.send("NEG-CLOSE", "b");
        client.assertSyncLists(alice.filter(), List.of());
    }

    @Test
    void aFilterTooLargeForMemoryIsRefusedOnlyIfItHasALimit() {
        List<Event> events = alice.notes(0, 2500);
        client.store(events);

        client.send("NEG-OPEN", "all", alice.filter("\"limit\":2400"), "\"61\"");
        assertThat(client.expect("NEG-ERR", "all").get(2).asString())
                .startsWith("blocked:")
                .contains("index-memory");

        client.assertSyncLists(alice.filter(), events);
    }

    @Test
    void aSlowReaderGetsAllStoredEventsButOneThatStopsIsDroppedByLiveOnes() {
        List<Event> events = IntStream.range(0, 240)
                .mapToObj(i -> alice.event(i, 1, "x".repeat(190_000)))
                .toList();
        client.store(events.subList(0, 100));
        try (NostrClient reader = new NostrClient(service.api())) {
            assertThat(reader.subscribe("all", alice.filter()).events().size()).isEqualTo(100);
            reader.socket().pause();

            client.store(events.subList(100, 240));

            await().until(() -> service.metric("negentropy.relay.connections") == 1);
        }
    }
}
