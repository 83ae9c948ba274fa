package dev.negentropy.relay.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.nostr.Event;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.RelayTestBase;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PublishingTest extends RelayTestBase {

    @Test
    void anEventIsStoredOnceAndComesBackAsItWasSent() {
        Event event = alice.event(0, 1, "\0\u0001/\u2028\u007f😀\"\\\n", "t=\0", "long=x", "e");

        assertThat(client.publish(event)).isEqualTo("true");
        assertThat(client.publish(event)).startsWith("true duplicate:");

        assertRelayHolds(alice.filter("\"#t\":[\"\\u0000\"]"), event);
    }

    @Test
    void emptyTagsAreStored() {
        Event event = alice.signer().sign(1, 1, List.of(List.of(), List.of()), "");

        client.store(event);

        assertRelayHolds(alice.filter(), event);
    }

    @Test
    void aTagValueTooLongForAnIndexIsFound() {
        byte[] noise = new byte[2500];
        new Random(1).nextBytes(noise);
        String value = HexFormat.of().formatHex(noise);
        Event event = alice.event(1, 30_000, "", "r=" + value, "d=" + value);

        client.store(event, alice.note(2, "r=" + value + "x"));

        assertRelayHolds("{\"#r\":[\"" + value + "\"]}", event);
    }

    @Test
    void aForgedEventIsRefusedEvenIfItsIdIsStored() {
        Event real = alice.note(1);
        client.store(real);

        assertThat(client.publish(new Event(real.id(), real.pubkey(), 1, 1, List.of(), "changed", real.sig())))
                .startsWith("false invalid: The id");
        assertThat(client.publish(new Event(
                        real.id(),
                        real.pubkey(),
                        1,
                        1,
                        List.of(),
                        "",
                        bob.note(1).sig())))
                .startsWith("false invalid: The signature");
        assertRelayHolds(alice.filter(), real);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"2147483649", "4294967297", "-200", "1e+10", "1.0", "\"1\"", "null", "99999999999999999999"})
    void anOddDateIsInvalidAndNeverAnError(String date) {
        Event event = alice.note(date.matches("\\d{10}") ? Long.parseLong(date) : 1);

        client.socket()
                .send("[\"EVENT\"," + Author.json(event).replace("\"created_at\":1,", "\"created_at\":" + date + ",")
                        + "]");

        assertThat(client.ok(event)).startsWith("false invalid: ").contains("created_at");
    }

    @Test
    void aPipeliningClientGetsExactlyOneOkForEachEvent() {
        List<Event> events = alice.notes(0, 6000);

        client.store(events);

        client.assertQuiet();
        client.assertSyncLists(alice.filter(), events);
    }

    @Test
    void eventsThatArriveTogetherAreEachJudgedOnTheirOwn() {
        List<Event> events = alice.notes(0, 600);
        String otherSignature = bob.note(1).sig();
        Map<String, Boolean> expected = new HashMap<>();
        List<Event> valid = new ArrayList<>();

        for (Event event : events) {
            long fault = event.createdAt() % 7;
            String signature = fault == 0 ? otherSignature : fault == 1 ? "malformed" : event.sig();
            client.socket().send("[\"EVENT\"," + Author.json(event).replace(event.sig(), signature) + "]");
            expected.put(event.id().toHex(), fault > 1);
            if (fault > 1) {
                valid.add(event);
            }
            if (event.createdAt() % 50 == 0) {
                client.send("CLOSE", "between");
            }
        }

        assertThat(Stream.generate(client::next)
                        .limit(events.size())
                        .collect(Collectors.toMap(
                                ok -> ok.path(1).asString(), ok -> ok.path(2).asBoolean())))
                .isEqualTo(expected);
        client.assertQuiet();
        client.assertSyncLists(alice.filter(), valid);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 3, 10_000, 19_999, 30_000, 39_999})
    void onlyTheNewestVersionStays(int kind) {
        Event newest = alice.event(20, kind, "", "d=x");
        Event someoneElses = bob.event(5, kind, "", "d=x");
        client.store(alice.event(10, kind, "", "d=x"), someoneElses);
        client.assertSyncLists(bob.filter(), List.of(someoneElses));
        assertThat(client.query(alice.filter("\"#d\":[\"x\"]"))).hasSize(1);

        client.store(newest);

        assertThat(client.publish(alice.event(15, kind, "", "d=x"))).startsWith("false duplicate:");
        assertRelayHolds(alice.filter("\"#d\":[\"x\"]"), newest);
        assertRelayHolds(bob.filter(), someoneElses);
    }

    @Test
    void theDTagTellsAddressableEventsApartButNotReplaceableOnes() {
        Event first = alice.event(1, 30_000, "", "d=1");
        Event second = alice.event(2, 30_000, "", "d=2", "d=1");
        Event untagged = alice.event(4, 30_000, "");
        Event replaceable = alice.event(6, 10_000, "", "d=2");

        Stream.of(
                        first,
                        second,
                        alice.event(3, 30_000, "", "d="),
                        untagged,
                        alice.event(5, 10_000, "", "d=1"),
                        replaceable)
                .forEach(client::store);

        assertRelayHolds(alice.filter(), first, second, untagged, replaceable);
    }

    @ParameterizedTest
    @CsvSource({"false, false", "true, false", "false, true", "true, true"})
    void ofTwoVersionsAtOneTimeTheLowerIdStays(boolean lowerFirst, boolean atOnce) {
        List<Event> versions = Stream.of("a", "b")
                .map(content -> alice.event(7, 0, content))
                .sorted(Comparator.comparing(Event::id))
                .toList();
        Event lower = versions.get(0);
        List<Event> order = lowerFirst ? versions : List.of(versions.get(1), lower);

        if (atOnce) {
            api.post("/v1/events", "[" + Author.json(order.get(0)) + "," + Author.json(order.get(1)) + "]")
                    .ok();
        } else {
            order.forEach(client::publish);
        }

        assertRelayHolds(alice.filter(), lower);
    }

    @Test
    void anEphemeralEventIsDeliveredButNotStored() {
        Event event = alice.event(1, 20_000, "");
        try (NostrClient listener = new NostrClient(api)) {
            listener.subscribe("live", alice.filter());

            client.store(event);

            assertThat(listener.expectEvent("live")).isEqualTo(event);
        }
        assertRelayHolds(alice.filter());
    }

    @Test
    void anExpiredEventIsGoneFromEveryAnswerAndCannotComeBack() {
        long soon = Instant.now().getEpochSecond() + 3;
        Event expiring = alice.note(1, "expiration=" + soon);
        Event permanent = alice.event(3, 0, "");
        client.store(expiring, alice.event(2, 0, "", "expiration=" + soon));
        client.store(permanent);
        assertRelayHolds(alice.filter(), expiring, permanent);

        await().until(() -> Instant.now().getEpochSecond() >= soon);

        assertRelayHolds(alice.filter(), permanent);
        assertThat(client.publish(expiring)).startsWith("false invalid:").contains("expired");
    }

    @ParameterizedTest
    @ValueSource(strings = {"x", "\u0001", "🍕"})
    void contentOfTheAdvertisedLengthIsAccepted(String character) {
        client.store(alice.event(
                1,
                1,
                character.repeat(Integer.parseInt(api.get("/").text("/limitation/max_content_length"))),
                "p=" + bob.key()));
    }
}
