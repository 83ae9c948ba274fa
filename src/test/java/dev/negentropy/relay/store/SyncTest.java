package dev.negentropy.relay.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.index.VectorStorage;
import dev.negentropy.nostr.Event;
import dev.negentropy.protocol.Exchange;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Negentropy;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.RelayTestBase;
import dev.negentropy.testing.TestService;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

class SyncTest extends RelayTestBase {

    @Test
    void findsTheDifferenceOverSeveralRoundsHoweverTheClientAsks() {
        List<Event> stored = alice.notes(0, 3000).stream()
                .filter(event -> event.createdAt() % 50 != 1)
                .toList();
        List<Item> ours = Author.items(alice.notes(0, 3000).stream()
                .filter(event -> event.createdAt() % 70 != 2)
                .toList());
        client.store(stored);
        String session = api.post("/v1/sessions", "{\"filter\":" + alice.filter() + "}")
                .expect(201)
                .header("Location");
        List<UnaryOperator<byte[]>> ways = List.of(
                client.sync("plain", alice.filter()),
                client.sync("array", "[" + alice.filter("\"until\":2000") + "," + alice.filter("\"since\":1000") + "]"),
                message -> client.sync("reopened each round", alice.filter()).apply(message),
                api.responder(session + "/messages"));

        for (UnaryOperator<byte[]> way : ways) {
            Exchange exchange = Exchange.between(new Negentropy(VectorStorage.of(ours), 4096), way);

            exchange.assertFound(ours, Author.items(stored));
            assertThat(exchange.messages()).hasSizeGreaterThan(4);
        }
    }

    @Test
    void oneIndexFollowsEveryChangeAndServesEveryWindow() {
        List<Event> notes = alice.notes(0, 10);
        client.store(notes);
        client.store(alice.event(3, 0, "old"));
        client.assertSyncLists(alice.filter("\"since\":8"), notes.subList(8, 10));
        double loads = TestService.shared().metric("negentropy.index.loads");
        Event profile = alice.event(4, 0, "new");

        client.store(profile, alice.deletion(20, "e=" + notes.get(3).id()), bob.note(3));

        client.assertSyncLists(
                alice.filter("\"since\":2", "\"until\":4"), List.of(notes.get(2), notes.get(4), profile));
        client.assertSyncLists(alice.filter("\"until\":1.5"), notes.subList(0, 2));
        assertThat(api.post("/v1/sessions", "{\"filter\":" + alice.filter() + ",\"since\":5,\"until\":9}")
                        .text("/size"))
                .isEqualTo("5");
        assertThat(TestService.shared().metric("negentropy.index.loads")).isEqualTo(loads);
    }

    @Test
    void anIndexThatFellBehindTheLogReloads() {
        Event deleted = alice.note(1);
        Event request = alice.deletion(2, "e=" + deleted.id());
        client.store(deleted);
        client.assertSyncLists(alice.filter(), List.of(deleted));
        client.store(request);

        TestService.shared().database().sql("UPDATE event_removals SET logged_at = now() - interval '25 hours'");
        TestService.shared().bean(EventLog.class).trim().block();

        assertThat(TestService.shared().database().sql("SELECT 1 FROM event_removals"))
                .isEmpty();
        client.assertSyncLists(alice.filter(), List.of(request));
    }

    @Test
    void aSessionKeepsItsSnapshot() {
        Event before = alice.note(1);
        client.store(before);
        UnaryOperator<byte[]> session = client.sync("pinned", alice.filter());
        assertThat(session.apply(new byte[] {0x61})).containsExactly(0x61);

        client.store(alice.note(2));

        Exchange.between(List.of(), session).assertFound(List.of(), List.of(before.item()));
    }

    @Test
    void aBadVersionEndsTheSessionAndItsIdCanBeUsedAgain() {
        client.send("NEG-OPEN", "all", alice.filter(), "\"ff\"");
        JsonNode error = client.expect("NEG-ERR", "all");
        assertThat(error.size()).isEqualTo(3);
        assertThat(error.get(2).asString()).startsWith("invalid:").contains("0xff");

        client.send("NEG-MSG", "all", "\"61\"");
        assertThat(client.expect("NEG-ERR", "all").get(2).asString()).startsWith("closed:");

        client.assertSyncLists(alice.filter(), List.of());
        client.send("NEG-CLOSE", "all");
        client.send("CLOSE", "all");
        client.assertQuiet();
    }
}
