package dev.negentropy.relay.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.EventJson;
import dev.negentropy.protocol.Id;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.RelayTestBase;
import dev.negentropy.testing.TestService;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;

class SubscriptionTest extends RelayTestBase {

    private final NostrClient publisher = new NostrClient(api);

    @AfterEach
    void disconnectPublisher() {
        publisher.close();
    }

    @Test
    void limitZeroAndAPastUntilStayOpen() {
        Event late = alice.note(2);
        publisher.store(alice.note(1));
        assertThat(client.subscribe("none", alice.filter("\"limit\":0")).events())
                .isEmpty();
        assertThat(client.subscribe("past", bob.filter("\"until\":5")).events()).isEmpty();

        publisher.store(late);
        assertThat(client.expectEvent("none")).isEqualTo(late);

        Event backdated = bob.note(5);
        publisher.store(bob.note(6), backdated);
        assertThat(client.expectEvent("past")).isEqualTo(backdated);
    }

    @Test
    void anEventThatMatchesTwoFiltersComesOnce() {
        String[] filters = {alice.filter(), "{\"#t\":[\"" + alice.key() + "\"]}"};
        publisher.store(alice.note(1, "t=" + alice.key()));

        assertThat(client.subscribe("both", filters).events()).hasSize(1);
        publisher.store(alice.note(2, "t=" + alice.key()));

        client.expectEvent("both");
        client.assertQuiet();
    }

    @Test
    void reusingAnIdReplacesItsSubscriptionAndClosingItTwiceIsNoError() {
        client.subscribe("id", alice.filter());
        client.subscribe("id", bob.filter());
        Event wanted = bob.note(1);

        publisher.store(alice.note(1), wanted);
        assertThat(client.expectEvent("id")).isEqualTo(wanted);

        client.send("CLOSE", "id");
        client.send("CLOSE", "id");
        client.socket().send("[\"PING\"]");
        client.assertQuiet();
        publisher.store(bob.note(2));
        client.assertQuiet();
    }

    @Test
    void subscriptionsOpenedDuringWritesOnTwoReplicasHaveNoGapOrRepeat() {
        List<Event> events = alice.notes(0, 600);
        try (TestService replica = TestService.shared().replica();
                NostrClient remote = new NostrClient(replica.api())) {
            AtomicInteger written = new AtomicInteger();
            CompletableFuture<?> writers = CompletableFuture.allOf(
                    inThread(() -> events.subList(0, 300).forEach(event -> {
                        publisher.store(event);
                        written.incrementAndGet();
                    })),
                    inThread(() -> events.subList(300, 600).forEach(event -> {
                        remote.store(event);
                        written.incrementAndGet();
                    })));
            Map<String, List<Id>> received = new HashMap<>();
            for (int i = 0; i < 20; i++) {
                int due = i * 28;
                await().pollInterval(Duration.ofMillis(1))
                        .atMost(Duration.ofMinutes(1))
                        .until(() -> written.get() >= due);
                received.put("s" + i, new ArrayList<>());
                client.send("REQ", "s" + i, alice.filter());
            }
            writers.join();

            for (int ends = 0, count = 0; ends < 20 || count < 20 * events.size(); ) {
                JsonNode message = client.next();
                if (message.get(0).asString().equals("EOSE")) {
                    ends++;
                } else {
                    received.get(message.get(1).asString())
                            .add(EventJson.read(message.get(2)).id());
                    count++;
                }
            }

            client.assertQuiet();
            List<Id> expected = events.stream().map(Event::id).sorted().toList();
            assertThat(received.values())
                    .allSatisfy(
                            ids -> assertThat(ids.stream().sorted().toList()).isEqualTo(expected));
        }
    }

    @Test
    void hundredsOfFetchesSentAtOnceAllQueue() {
        List<Event> events = alice.notes(0, 1000);
        publisher.store(events);

        for (int i = 0; i < 500; i++) {
            client.send(
                    "REQ",
                    "fetch" + i,
                    "{\"ids\":" + list(events.subList(2 * i, 2 * i + 2).stream().map(Event::id)) + "}");
        }

        assertThat(Stream.generate(client::next)
                        .limit(1500)
                        .collect(Collectors.groupingBy(message -> message.get(0).asString(), Collectors.counting())))
                .isEqualTo(Map.of("EVENT", 1000L, "EOSE", 500L));
    }

    @Test
    void aFetchOfAnEventThatIsYetToComeWaitsForIt() {
        Event awaited = alice.note(1);
        client.subscribe("fetch", "{\"ids\":[\"" + awaited.id() + "\"]}");

        publisher.store(awaited);

        assertThat(client.expectEvent("fetch")).isEqualTo(awaited);
    }

    static Stream<Arguments> malformed() {
        String id = "ab".repeat(32);
        return Stream.of(
                arguments("", "NOTICE"),
                arguments("{}", "NOTICE"),
                arguments("[\"HELLO\"]", "NOTICE"),
                arguments("[\"EVENT\"]", "NOTICE"),
                arguments("[\"CLOSE\",1]", "NOTICE"),
                arguments("[\"EVENT\",{\"id\":\"" + id + "\"}]", "OK " + id + " false"),
                arguments("[\"EVENT\",{\"id\":\"short\"}]", "OK short false"),
                arguments("[\"EVENT\",{\"id\":\"" + id + "\",\"tags\":[", "OK " + id + " false"),
                arguments("[\"AUTH\",{\"id\":\"" + id + "\"}]", "OK " + id + " false"),
                arguments("[\"REQ\",\"r\"]", "CLOSED r"),
                arguments("[\"REQ\",\"r\",{\"search\":\"x\"}]", "CLOSED r"),
                arguments("[\"REQ\",\"r\",{\"ids\":[\"ab\"]}]", "CLOSED r"),
                arguments("[\"REQ\",\"r\",{\"kinds\":[1],\"kinds\":[2]}]", "CLOSED r"),
                arguments("[\"REQ\",\"r\"," + "[".repeat(5000), "CLOSED r"),
                arguments("[\"REQ\",\"" + "r".repeat(65) + "\",{}]", "CLOSED " + "r".repeat(65)),
                arguments("[\"COUNT\",\"c\",{\"limit\":-1}]", "CLOSED c"),
                arguments("[\"NEG-OPEN\",\"n\",{},\"6\"]", "NEG-ERR n"),
                arguments("[\"NEG-OPEN\",\"n\",[],\"61\"]", "NEG-ERR n"),
                arguments("[\"NEG-OPEN\",\"n\",{},32,\"61\"]", "NEG-ERR n"),
                arguments("[\"NEG-MSG\",\"n\",7]", "NEG-ERR n"));
    }

    @ParameterizedTest(name = "{index}: {1}")
    @MethodSource("malformed")
    void aMalformedMessageIsAnsweredWhereItsSenderWaitsAndAllElseGoesOn(String text, String reply) {
        client.subscribe("other", alice.filter());

        client.socket().send(text);

        assertThat(client.next().valueStream().map(JsonNode::asString).collect(Collectors.joining(" ")))
                .startsWith(reply + " invalid: ");
        publisher.store(alice.note(1));
        client.expectEvent("other");
    }

    private static CompletableFuture<Void> inThread(Runnable work) {
        return CompletableFuture.runAsync(work, task -> new Thread(task).start());
    }
}
