package dev.negentropy.relay.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import dev.negentropy.relay.retention.RetentionRules;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.RandomEvents;
import dev.negentropy.testing.TestService;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.lifecycle.AfterContainer;
import net.jqwik.api.lifecycle.BeforeContainer;

/**
 * The SQL query, COUNT, the cached index and live delivery must all agree with the matcher in memory, through searches,
 * erasures and retention.
 */
class AgreementPropertiesTest {

    private static final Comparator<Event> NEWEST_FIRST =
            Comparator.comparingLong(Event::createdAt).reversed().thenComparing(Event::id);

    private static final Set<Integer> SEARCHABLE = Set.of(0, 1);
    private static final Filter RETAINED = Filter.ALL.withKinds(Set.of(1, 7)).withTag('t', Set.of("a", "ab", "AB"));
    private static final int RETAINED_COUNT = 15;

    /** What the relay should hold, by address, or by id for an event that has none. */
    private static final Map<Object, Event> STORED = new HashMap<>();

    /** The newest version that each address has had, whether or not it is still stored. */
    private static final Map<Object, Event> NEWEST = new HashMap<>();

    /** What retention has erased. */
    private static final List<Event> DROPPED = new ArrayList<>();

    private static TestService service;

    @BeforeContainer
    static void start() {
        service = TestService.start(
                "negentropy.relay.search-kinds=0,1",
                "negentropy.relay.retention.interval=1d",
                "negentropy.relay.retention.rules[0].filter=" + RandomEvents.json(RETAINED),
                "negentropy.relay.retention.rules[0].max-count=" + RETAINED_COUNT);
    }

    @AfterContainer
    static void stop() {
        service.close();
        assertThat(DROPPED).isNotEmpty();
    }

    @Property(tries = 12, seed = "45")
    void allWaysOfAskingGiveOneAnswer(@ForAll long seed) {
        Random random = new Random(seed);
        RandomEvents events = new RandomEvents(random, List.of(0, 1, 1, 7, 30_000));
        Supplier<Filter> anyFilter = () -> random.nextInt(3) == 0 ? events.search() : events.filter();
        try (NostrClient client = new NostrClient(service.api());
                NostrClient listener = new NostrClient(service.api())) {
            publish(client, events, 40);
            List<List<Filter>> questions = Stream.generate(() -> Stream.generate(anyFilter)
                            .limit(1 + random.nextInt(3))
                            .map(filter -> random.nextInt(5) == 0 ? filter.withLimit(random.nextInt(8)) : filter)
                            .toList())
                    .limit(12)
                    .toList();
            for (int i = 0; i < questions.size(); i++) {
                assertAgreement(client, questions.get(i));
                listener.subscribe("s" + i, json(questions.get(i)));
            }

            erase(anyFilter
                    .get()
                    .withAuthors(Set.of(events.authors().get(0).signer().pubkey())));
            erase(events.search().withTimes(random.nextInt(30), 30));
            applyRetention();
            for (Event event : publish(client, events, 30)) {
                List<String> expected = IntStream.range(0, questions.size())
                        .filter(i -> questions.get(i).stream().anyMatch(filter -> matches(filter, event)))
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
            String answer = client.publish(event);
            if (RETAINED.matches(event) && DROPPED.stream().anyMatch(gone -> NEWEST_FIRST.compare(gone, event) <= 0)) {
                assertThat(answer).startsWith("false blocked:");
            } else if (NEWEST.merge(keyOf(event), event, BinaryOperator.minBy(NEWEST_FIRST))
                    .equals(event)) {
                assertThat(answer).isEqualTo("true");
                STORED.put(keyOf(event), event);
                accepted.add(event);
            } else {
                assertThat(answer).startsWith("false duplicate:");
            }
        }
        return accepted;
    }

    private static void erase(Filter filter) {
        List<Event> matching = stored(filter);
        for (String query : List.of("?dryRun=true", "")) {
            service.api()
                    .post("/v1/admin/events/delete" + query, RandomEvents.json(filter))
                    .is("{\"deleted\":" + matching.size() + "}");
        }
        STORED.values().removeAll(matching);
    }

    private static void applyRetention() {
        service.bean(RetentionRules.class).applyAll().block();
        DROPPED.addAll(stored(RETAINED).stream().skip(RETAINED_COUNT).toList());
        STORED.values().removeAll(DROPPED);
    }

    private static void assertAgreement(NostrClient client, List<Filter> filters) {
        assertThat(client.query(json(filters)))
                .as("%s", filters)
                .isEqualTo(filters.stream()
                        .flatMap(AgreementPropertiesTest::newestInWholeSeconds)
                        .distinct()
                        .toList());
        assertThat(client.count(json(filters)).get("count").asLong())
                .isEqualTo(filters.stream()
                        .flatMap(filter -> stored(filter).stream())
                        .distinct()
                        .count());
        client.assertSyncLists(
                "[" + String.join(",", json(filters)) + "]",
                filters.stream()
                        .flatMap(filter -> stored(filter).stream().limit(filter.limit()))
                        .distinct()
                        .toList());
    }

    /** A REQ goes past its limit to the end of the last second. */
    private static Stream<Event> newestInWholeSeconds(Filter filter) {
        List<Event> all = stored(filter);
        Set<Long> seconds =
                all.stream().limit(filter.limit()).map(Event::createdAt).collect(Collectors.toSet());
        return all.stream().filter(event -> seconds.contains(event.createdAt()));
    }

    private static List<Event> stored(Filter filter) {
        return STORED.values().stream()
                .filter(event -> matches(filter, event))
                .sorted(NEWEST_FIRST)
                .toList();
    }

    private static boolean matches(Filter filter, Event event) {
        return filter.matches(event) && (filter.search() == null || SEARCHABLE.contains(event.kind()));
    }

    private static Object keyOf(Event event) {
        return event.address().isPresent() ? event.address().get() : event.id();
    }

    private static String[] json(List<Filter> filters) {
        return filters.stream().map(RandomEvents::json).toArray(String[]::new);
    }
}
