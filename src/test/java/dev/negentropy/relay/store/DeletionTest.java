package dev.negentropy.relay.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.RelayTestBase;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestService;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DeletionTest extends RelayTestBase {

    private static final String NOTES = "\"kinds\":[1]";

    @Test
    void aDeletedEventIsGoneAndCannotComeBack() {
        Event deleted = alice.note(1, "t=" + alice.key());
        Event kept = alice.note(2, "t=" + alice.key());
        Event request = alice.deletion(3, "e=" + deleted.id(), "e=nonsense");
        client.store(deleted, kept);
        assertRelayHolds(alice.filter(), deleted, kept);

        client.store(request);

        assertThat(client.publish(deleted)).startsWith("false blocked:");
        assertRelayHolds(alice.filter(), kept, request);
        assertRelayHolds("{\"#t\":[\"" + alice.key() + "\"]}", kept);
        assertThat(TestService.shared().database().sql("SELECT seq FROM event_tags EXCEPT SELECT seq FROM events"))
                .isEmpty();
    }

    @Test
    void aDeletionThatComesFirstKeepsItsTargetOut() {
        Event target = alice.note(1);
        Event request = alice.deletion(2, "e=" + target.id());

        Reply reply = api.post("/v1/events", "[" + Author.json(request) + "," + Author.json(target) + "]");

        assertThat(reply.each("/results", "/accepted")).containsExactly("true", "false");
        assertRelayHolds(alice.filter(), request);
    }

    @Test
    void nobodyCanDeleteAnothersEventBeforeOrAfter() {
        Event before = alice.note(1, "p=" + bob.key());
        Event after = alice.event(2, 30_000, "", "d=x", "p=" + bob.key());
        client.store(before);

        client.store(bob.deletion(3, "e=" + before.id(), "e=" + after.id(), "a=30000:" + alice.key() + ":x"));

        client.store(after);
        assertRelayHolds(alice.filter(), before, after);
    }

    @Test
    void deletingAnAddressCoversItsVersionsUpToThen() {
        String articles = alice.filter("\"kinds\":[30023, 10002]");
        Event other = alice.event(1, 30_023, "", "d=other");
        Event later = alice.event(11, 30_023, "", "d=a:b");
        client.store(alice.event(5, 30_023, "", "d=a:b"), alice.event(5, 10_002, ""), other);

        client.store(alice.deletion(10, "a=30023:" + alice.key() + ":a:b", "a=10002:" + alice.key() + ":"));

        assertRelayHolds(articles, other);
        assertThat(client.publish(alice.event(10, 30_023, "", "d=a:b"))).startsWith("false blocked:");
        client.store(later);
        client.store(alice.deletion(9, "a=30023:" + alice.key() + ":a:b"));
        assertRelayHolds(articles, other, later);
        assertThat(client.publish(alice.event(10, 30_023, "", "d=a:b"))).startsWith("false blocked:");
    }

    @Test
    void aDeletionCannotBeDeleted() {
        Event first = alice.deletion(1, "e=" + Items.id(1));
        Event late = alice.deletion(2, "e=" + Items.id(2));
        Event undo = alice.deletion(3, "e=" + first.id(), "e=" + late.id());

        Stream.of(first, undo, late).forEach(client::store);

        assertRelayHolds(alice.filter(), first, undo, late);
    }

    @Test
    void aRecipientDeletesThousandsOfWrapsAndUploadingOneAgainIsNoError() {
        List<Event> wraps = IntStream.range(0, 3000)
                .mapToObj(i -> bob.event(i, Kinds.GIFT_WRAP, "", "p=" + alice.key()))
                .toList();
        String inbox = "{\"kinds\":[1059],\"#p\":[\"" + alice.key() + "\"]}";
        client.store(wraps.subList(1, 3000));
        client.assertSyncLists(inbox, wraps.subList(1, 3000));

        client.store(alice.deletion(
                1, wraps.stream().limit(2999).map(wrap -> "e=" + wrap.id()).toArray(String[]::new)));

        assertThat(client.publish(wraps.get(0))).startsWith("true duplicate:");
        assertThat(client.publish(wraps.get(1))).startsWith("true duplicate:");
        assertRelayHolds(inbox, wraps.get(2999));
    }

    @ParameterizedTest
    @ValueSource(strings = {"ALL_RELAYS", "ws://localhost:%d/"})
    void vanishingRemovesAllThatAKeyWroteOrWasSentUpToThen(String relay) {
        Event note = alice.note(1);
        Event wrap = bob.event(2, Kinds.GIFT_WRAP, "", "p=" + alice.key());
        Event mention = bob.note(3, "p=" + alice.key());
        Event later = alice.note(11);
        Event request = alice.event(10, Kinds.VANISH, "", "relay=" + relay.replace("%d", "" + api.port()));
        client.store(note, wrap, mention, later, alice.deletion(4, "e=" + Items.id(1)));

        client.store(request);
        client.store(alice.deletion(12, "e=" + request.id()));

        assertThat(client.publish(note)).startsWith("false blocked:");
        assertThat(client.publish(wrap)).startsWith("true duplicate:");
        assertThat(client.publish(request)).startsWith("true duplicate:");
        assertRelayHolds(alice.filter("\"until\":11"), request, later);
        assertRelayHolds(bob.filter(), mention);
    }

    @Test
    void vanishingFromAnotherRelayChangesNothingHere() {
        Event note = alice.note(1);

        client.store(note, alice.event(10, Kinds.VANISH, "", "relay=wss://elsewhere.example"));

        assertRelayHolds(alice.filter(NOTES), note);
    }

    @Test
    void aRequestToVanishMustNameARelay() {
        assertThat(client.publish(alice.event(1, Kinds.VANISH, "")))
                .startsWith("false invalid:")
                .contains("relay tag");
    }

    @Test
    void anOlderVersionStaysGoneAfterTheNewerIsDeleted() {
        List<Event> tied = Stream.of("a", "b", "c")
                .map(content -> alice.event(5, 0, content))
                .sorted(Comparator.comparing(Event::id))
                .toList();
        Event first = alice.event(1, 0, "");
        client.store(first, tied.get(1));

        client.store(alice.deletion(6, "e=" + tied.get(1).id()));

        assertThat(Stream.of(first, tied.get(2)).map(client::publish))
                .allMatch(ok -> ok.startsWith("false duplicate:"));
        client.store(tied.get(0));
        assertRelayHolds(alice.filter("\"kinds\":[0]"), tied.get(0));
    }

    @Test
    void anOlderVersionStaysGoneAfterTheNewerHasExpired() {
        Event first = alice.event(1, 30_000, "");
        client.store(
                first, alice.event(2, 30_000, "", "expiration=" + (Instant.now().getEpochSecond() + 2)));

        await().until(() -> client.query(alice.filter()).isEmpty());
        // A sync removes what has expired.
        assertRelayHolds(alice.filter());

        assertThat(client.publish(first)).startsWith("false duplicate:");
    }
}
