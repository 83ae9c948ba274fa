package dev.negentropy.access.enforcement;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.Sketch;
import dev.negentropy.protocol.Id;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.RandomEvents;
import dev.negentropy.testing.TestService;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import tools.jackson.databind.JsonNode;

/** For random rules, events and filters, every way of asking gives a caller exactly what it may read. */
class NoLeakPropertiesTest {

    private static final List<Integer> KINDS = List.of(1, 4, 7, 5000);

    @Property(tries = 4, seed = "4")
    void noCallerLearnsOfAnEventThatItMayNotRead(@ForAll long seed) {
        Random random = new Random(seed);
        RandomEvents events = new RandomEvents(random, KINDS);
        List<Filter> guarded =
                Stream.generate(events::filter).limit(1 + random.nextInt(3)).toList();
        Stream<String> settings = IntStream.range(0, guarded.size())
                .mapToObj(i -> "negentropy.acl.protected-filters[" + i + "]=" + RandomEvents.json(guarded.get(i)));

        try (TestService service =
                TestService.start(Stream.concat(settings, Stream.of("negentropy.relay.private-kinds=4"))
                        .toArray(String[]::new))) {
            Admin admin = new Admin(service.api());
            List<Event> stored =
                    new ArrayList<>(Stream.generate(events::event).limit(80).toList());
            admin.publish(stored);
            // All callers ask the same, so that an index shared by mistake would show.
            List<Filter> questions = Stream.concat(
                            Stream.of(Filter.ALL),
                            Stream.generate(events::filter).limit(12))
                    .toList();
            int answered = 0;
            for (int caller = 0; caller < 6; caller++) {
                List<Author> keys = caller == 0
                        ? List.of()
                        : List.of(Author.create(), events.authors().get(random.nextInt(4)))
                                .subList(0, 1 + random.nextInt(2));
                List<Filter> granted = Stream.generate(events::filter)
                        .limit(keys.isEmpty() ? 0 : random.nextInt(3))
                        .toList();
                granted.forEach(filter -> admin.grant(keys.get(0), "sync_read", RandomEvents.json(filter)));
                keys.stream().limit(1).forEach(key -> admin.grant(key, "sync_write", "{}"));
                Predicate<Event> mayRead = event -> (!Filter.anyMatches(guarded, event)
                                || Filter.anyMatches(granted, event))
                        && (event.kind() != 4
                                || keys.stream()
                                        .anyMatch(key -> event.pubkey().toHex().equals(key.key())
                                                || event.values("p").anyMatch(key.key()::equals)));
                try (NostrClient client = new NostrClient(service.api())) {
                    keys.forEach(key -> assertThat(client.authenticate(key)).isEqualTo("true"));
                    for (Filter question : questions) {
                        answered += ask(client, question, mayRead, stored, admin, events) ? 1 : 0;
                    }
                }
            }
            assertThat(answered).as("questions that were answered, not refused").isPositive();
        }
    }

    private static boolean ask(
            NostrClient client,
            Filter filter,
            Predicate<Event> mayRead,
            List<Event> stored,
            Admin admin,
            RandomEvents events) {
        String json = RandomEvents.json(filter);
        List<Event> expected =
                stored.stream().filter(mayRead).filter(filter::matches).toList();
        client.send("COUNT", "c", json);
        JsonNode count = client.next();
        if (count.get(0).asString().equals("CLOSED")) {
            assertThat(count.get(2).asString()).matches("(auth-required|restricted): .*");
            assertThat(client.refusal(json)).isEqualTo(count.get(2).asString());
            client.send("NEG-OPEN", "n", json, "\"61\"");
            client.expect("NEG-ERR", "n");
            return false;
        }
        assertThat(count.at("/2/count").asInt()).isEqualTo(expected.size());
        Sketch.of(List.of(filter)).ifPresent(sketch -> {
            expected.forEach(
                    event -> sketch.add(Arrays.copyOfRange(event.pubkey().toBytes(), sketch.offset(), Id.BYTES)));
            assertThat(count.at("/2/hll").asString()).isEqualTo(sketch.toHex());
        });
        client.assertSyncLists(json, expected);
        assertThat(client.subscribe("live", json).events()).containsExactlyInAnyOrderElementsOf(expected);

        List<Event> fresh = Stream.generate(events::event).limit(3).toList();
        admin.publish(fresh);
        stored.addAll(fresh);
        fresh.stream()
                .filter(mayRead)
                .filter(filter::matches)
                .forEach(event -> assertThat(client.expectEvent("live")).isEqualTo(event));
        client.send("CLOSE", "live");
        client.assertQuiet();
        return true;
    }
}
