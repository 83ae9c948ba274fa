package dev.negentropy.peers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.negentropy.nostr.Event;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.TestService;
import java.time.Duration;
import java.util.Collection;

/** The two services that tests of peers share. They have shorter timeouts than the defaults. */
public final class Nodes {

    static final String[] SHORT_TIMEOUTS = {
        "negentropy.sync.timeout=5s", "negentropy.sync.backoff=20ms", "negentropy.sync.history=20"
    };

    public static final TestService HERE = TestService.start(SHORT_TIMEOUTS);
    public static final TestService THERE = TestService.shared();

    private Nodes() {}

    public static void assertHolds(Api api, String filter, Collection<Event> events) {
        assertThat(api.post("/v1/events/query", filter).ok().each("/events", "/id").stream()
                        .sorted()
                        .toList())
                .isEqualTo(events.stream()
                        .map(event -> event.id().toHex())
                        .sorted()
                        .toList());
    }

    public static void awaitHolds(Api api, String filter, Collection<Event> events) {
        await().atMost(Duration.ofMinutes(1)).untilAsserted(() -> assertHolds(api, filter, events));
    }
}
