package dev.negentropy.relay;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.nostr.Event;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.TestService;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;

/** Gives each test a connection to the shared relay, and keys that no other test uses. */
abstract class RelayTestBase {

    final Api api = TestService.shared().api();
    final NostrClient client = new NostrClient(api);
    final Author alice = Author.create();
    final Author bob = Author.create();

    @AfterEach
    void disconnect() {
        client.close();
    }

    /** Holds queries, counts and reconciliations alike to one answer. */
    void assertRelayHolds(String filter, Event... events) {
        assertThat(client.query(filter)).containsExactlyInAnyOrder(events);
        assertThat(client.count(filter).get("count").asInt()).isEqualTo(events.length);
        client.assertSyncLists(filter, List.of(events));
    }

    static String list(Stream<?> values) {
        return values.map(value -> "\"" + value + "\"").collect(Collectors.joining(",", "[", "]"));
    }
}
