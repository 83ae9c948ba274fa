package dev.negentropy.relay.retention;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.negentropy.nostr.Event;
import dev.negentropy.peers.PeerApi;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.Curated;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.TestService;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RetentionRulesTest {

    private static final long DAY = Duration.ofDays(1).toSeconds();

    private final Api here = Curated.SERVICE.api();
    private final Api there = TestService.shared().api();
    private final NostrClient client = new NostrClient(here);
    private final Author alice = Author.create();
    private final long now = Instant.now().getEpochSecond();

    @AfterEach
    void disconnect() {
        client.close();
    }

    @Test
    void aRuleByAgeErasesOldEventsAndRefusesThemFromThenOn() {
        Event ageing = alice.event(now - DAY + 2, Curated.AGEING_KIND, "");
        Event young = alice.event(now, Curated.AGEING_KIND, "");
        Event other = alice.note(1);
        client.store(ageing, young, other);
        client.assertSyncLists(alice.filter(), List.of(ageing, young, other));

        await().until(() -> Instant.now().getEpochSecond() > now + 2);
        applyRules();

        client.assertHolds(alice.filter(), List.of(young, other));
        assertThat(client.publish(ageing)).startsWith("false blocked:").contains("retention.rules[0]");
        assertThat(here.get("/").json().get("retention").toString())
                .isEqualTo("[{\"kinds\":[4001],\"time\":86400},{\"kinds\":[4002],\"count\":5}]");
    }

    @Test
    void aRuleByCountKeepsExactlyTheNewestAndEveryReplicaRefusesTheRest() {
        List<Event> tied = IntStream.range(0, 12)
                .mapToObj(i -> alice.event(100, Curated.COUNTED_KIND, "" + i))
                .sorted(Comparator.comparing(Event::id))
                .toList();
        client.store(tied);
        client.assertSyncLists(alice.filter(), tied);

        // A replica applies the rules in the background as soon as it has started.
        try (TestService replica = Curated.startReplica();
                NostrClient other = new NostrClient(replica.api())) {
            await().until(() -> replica.metric("negentropy.retention.erased") == 7);
            assertThat(other.publish(tied.get(5))).startsWith("false blocked:");
        }
        applyRules();

        client.assertHolds(alice.filter(), tied.subList(0, 5));
        assertThat(client.publish(tied.get(5))).startsWith("false blocked:");
        assertThat(client.publish(tied.get(4))).startsWith("true duplicate:");
        client.store(alice.event(101, Curated.COUNTED_KIND, ""));
    }

    @Test
    void whatARuleWouldEraseIsFetchedFromAPeerOnceAtMost() {
        new Admin(there).publish(alice.event(1, Curated.AGEING_KIND, ""), alice.event(now, Curated.AGEING_KIND, ""));

        try (PeerApi covered =
                PeerApi.define(here, PeerApi.relay(there.port(), "pull", alice.filter("\"kinds\":[4001]")))) {
            covered.run("succeeded received=1 accepted=1");
            covered.run("succeeded");
        }
        try (PeerApi wider = PeerApi.define(here, PeerApi.relay(there.port(), "pull", alice.filter()))) {
            wider.run("succeeded received=1 rejected=1", "older than");
            wider.run("succeeded rejected=1");
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
                                      | 1d  |   | needs a filter
            {}                        |     |   | max-age or max-count
            {}                        | 30  |   | unit
            {}                        | -1d |   | unit
            {}                        |     | 0 | max-count
            {"kind":1}                | 1d  |   | kind
            {"kinds":null}            | 1d  |   | null field
            {"limit":1}               | 1d  |   | limit
            {"search":"x"}            | 1d  |   | search
            """)
    void aRuleThatIsUnclearStopsTheStart(String filter, String maxAge, Integer maxCount, String cause) {
        RetentionSettings settings = new RetentionSettings(
                Duration.ofMinutes(1), List.of(new RetentionSettings.Rule(filter, maxAge, maxCount)));

        assertThatThrownBy(settings::parsedRules).hasMessageContainingAll("retention.rules[0]", cause);
    }

    private static void applyRules() {
        Curated.SERVICE.bean(RetentionRules.class).applyAll().block();
    }
}
