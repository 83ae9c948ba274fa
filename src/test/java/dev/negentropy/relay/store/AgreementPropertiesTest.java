package dev.negentropy.relay.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.RandomEvents;
import dev.negentropy.testing.TestService;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.BinaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.lifecycle.AfterContainer;
import net.jqwik.api.lifecycle.BeforeContainer;

/** The SQL query, COUNT, the cached index and live delivery must all agree with the matcher in memory. */
class AgreementPropertiesTest {

    private static final Comparator<Event> NEWEST_FIRST =
            Comparator.comparingLong(Event::createdAt).reversed().thenComparing(Event::id);

    /** What the relay should hold, by address, or by id for an event that has none. */
    private static final Map<Object, Event> STORED = new HashMap<>();

    private static TestService service;

    @BeforeContainer
    static void start() {
        service = TestService.start();
    }

    @AfterContainer
    static void stop() {
        service.close();
    }

    @Property(tries = 12, seed = "45")
    void allWaysOfAskingGiveOneAnswer(@ForAll long seed) {
        Random random = new Random(seed);
        RandomEvents events = new RandomEvents(random, List.of(0, 1, 1, 7, 30_000));
        try (NostrClient client = new NostrClient(service.api());
                NostrClient listener = new NostrClient(service.api())) {
            publish(client, events, 40);
            List<List<Filter>> questions = Stream.generate(() -> Stream.generate(events::filter)
                            .limit(1 + random.nextInt(3))
                            .map(filter -> random.nextInt(5) == 0 ? filter.withLimit(random.nextInt(8)) : filter)
                            .toList())
                    .limit(12)
                    .toList();
            for (int i = 0; i < questions.size(); i++) {
                assertAgreement(client, questions.get(i));
                listener.subscribe("s" + i, json(questions.get(i)));
            }

            for (Event event : publish(client, events, 30)) {
                List<String> expected = IntStream.range(0, questions.size())
                        .filter(i -> Filter.anyMatches(questions.get(i), event))
                        .mapToObj(i -> "s" + i + " " + event.id())
                        .toList();
                assertThat(Stream.generate(listener::next)
                                .limit(expected.size())
                                .map(message -> message.get(1).asString() + " "
                                        + message.at("/2/id").asString()))
                        .containsExactlyInAnyOrderElementsOf(expected);
            }

            listener.assertQuiet();
            questions.forEach(filters -> assertAgreement(client, filters));
        }
    }

    /** Returns the events that were new to the relay. */
    private static List<Event> publish(NostrClient client, RandomEvents events, int count) {
        List<Event> accepted = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            Event event = events.event();
            Object key = event.address().isPresent() ? event.address().get() : event.id();
            boolean wins =
                    STORED.merge(key, event, BinaryOperator.minBy(NEWEST_FIRST)).equals(event);
            assertThat(client.publish(event)).matches(wins ? "true" : "true duplicate:.*");
            if (wins) {
                accepted.add(event);
            }
        }
        return accepted;
    }

    private static void assertAgreement(NostrClient client, List<Filter> filters) {
        List<Event> expected = filters.stream()
                .flatMap(filter -> STORED.values().stream()
                        .filter(filter::matches)
                        .sorted(NEWEST_FIRST)
                        .limit(filter.limit()))
                .distinct()
                .toList();

        assertThat(client.query(json(filters))).as("%s", filters).isEqualTo(expected);
        assertThat(client.count(json(filters)).get("count").asLong())
                .isEqualTo(STORED.values().stream()
                        .filter(event -> Filter.anyMatches(filters, event))
                        .count());
        client.assertSyncLists("[" + String.join(",", json(filters)) + "]", expected);
    }

    private static String[] json(List<Filter> filters) {
        return filters.stream().map(RandomEvents::json).toArray(String[]::new);
    }
}
