package dev.negentropy.testing;

import dev.negentropy.nostr.Event;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;

/** Gives each test a connection to the shared relay, and keys that no other test uses. */
public abstract class RelayTestBase {

    public final Api api = TestService.shared().api();
    public final NostrClient client = new NostrClient(api);
    public final Author alice = Author.create();
    public final Author bob = Author.create();

    @AfterEach
    void disconnect() {
        client.close();
    }

    /** Holds queries, counts and reconciliations alike to one answer. */
    public void assertRelayHolds(String filter, Event... events) {
        client.assertHolds(filter, List.of(events));
    }

    public static String list(Stream<?> values) {
        return values.map(value -> "\"" + value + "\"").collect(Collectors.joining(",", "[", "]"));
    }
}
