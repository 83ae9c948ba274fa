package dev.negentropy.relay.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.access.Visibility;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Exchange;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.session.segments.ItemSource;
import dev.negentropy.session.segments.Span;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.NostrClient;
import dev.negentropy.testing.RandomEvents;
import dev.negentropy.testing.TestService;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.springframework.r2dbc.core.DatabaseClient;
import reactor.core.publisher.Flux;

/** Filters that match over 930 events do not fit in this service's memory, and are reconciled from the database. */
class LargeFiltersTest {

    private static TestService service;
    private static NostrClient client;

    private final Author alice = Author.create();

    @BeforeAll
    static void start() {
        service = TestService.start("negentropy.limits.index-memory=40KB", "negentropy.relay.private-kinds=4");
        client = new NostrClient(service.api());
    }

    @AfterAll
    static void stop() {
        client.close();
        service.close();
    }

    @Test
    void aSyncSeesItsSnapshotAndANewOneSeesEveryChange() {
        List<Event> events = IntStream.range(0, 2000)
                .mapToObj(i -> alice.event(i / 300, 1, "note " + i, "t=news"))
                .toList();
        String filter = alice.filter("\"#t\":[\"news\"]");
        List<Event> first = events.subList(0, 1200);
        client.store(first);
        client.store(alice.note(1));
        UnaryOperator<byte[]> early = client.sync("early", filter);
        assertThat(early.apply(new byte[] {0x61})).containsExactly(0x61);

        client.store(events.subList(1200, 2000));
        client.store(alice.deletion(
                9, "e=" + events.get(0).id(), "e=" + events.get(1999).id()));

        client.assertSyncLists(filter, events.subList(1, 1999));
        List<Item> ours = Author.items(events.subList(5, 1210));
        Exchange.between(ours, early).assertFound(ours, Author.items(first));
    }

    @Test
    void aFilterOutgrowsMemoryAndNeverListsAnotherPersonsMessages() {
        List<Event> notes = alice.notes(0, 1500);
        client.store(notes.subList(0, 300));
        client.assertSyncLists(alice.filter(), notes.subList(0, 300));

        client.store(notes.subList(300, 1500));
        client.store(alice.event(700, 4, "secret", "p=" + Author.create().key()));

        client.assertSyncLists(alice.filter(), notes);
    }

    @Test
    void theItemsOfAnyFiltersAreThoseThatMatchNowOrMatchedThen() {
        RandomEvents random = new RandomEvents(new Random(3), List.of(1, 7));
        Set<Id> authors = random.authors().stream()
                .map(author -> author.signer().pubkey())
                .collect(Collectors.toSet());
        List<Event> before =
                Stream.generate(random::event).limit(200).distinct().toList();
        client.store(before);
        long version = service.bean(EventLog.class).head().block().position().version();
        List<Event> later = Stream.generate(random::event)
                .limit(50)
                .filter(event -> !before.contains(event))
                .distinct()
                .toList();
        client.store(later);
        service.api()
                .post("/v1/admin/events/delete", random.authors().get(0).filter())
                .ok();
        List<Event> now = Stream.concat(before.stream(), later.stream())
                .filter(event ->
                        !event.pubkey().equals(random.authors().get(0).signer().pubkey()))
                .toList();
        List<Span> spans = List.of(
                new Span(Bound.at(0), Bound.at(9)),
                new Span(Bound.at(9), Bound.at(14)),
                new Span(Bound.at(20), Bound.INFINITY));

        for (int i = 0; i < 40; i++) {
            Set<Filter> filters = Stream.generate(random::filter)
                    .limit(1 + i % 3)
                    .map(filter -> filter.authors() == null ? filter.withAuthors(authors) : filter)
                    .collect(Collectors.toSet());
            EventItems items = new EventItems(service.bean(DatabaseClient.class), filters, new Visibility(List.of()));

            assertThat(within(
                            spans,
                            items.read(spans.stream()
                                    .map(span -> new ItemSource.Request(span, 0))
                                    .toList())))
                    .isEqualTo(within(spans, matching(filters, now)));
            assertThat(within(spans, items.readAt(version, spans))).isEqualTo(within(spans, matching(filters, before)));
        }
    }

    private static Flux<List<Item>> matching(Set<Filter> filters, List<Event> events) {
        return Flux.just(events.stream()
                .filter(event -> filters.stream().anyMatch(filter -> filter.matches(event)))
                .map(Event::item)
                .sorted()
                .toList());
    }

    private static List<Item> within(List<Span> spans, Flux<List<Item>> chunks) {
        return chunks.flatMapIterable(chunk -> chunk)
                .filter(item -> spans.stream().anyMatch(span -> span.contains(item)))
                .collectList()
                .block();
    }
}
