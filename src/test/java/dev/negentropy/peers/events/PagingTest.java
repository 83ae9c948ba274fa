package dev.negentropy.peers.events;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import dev.negentropy.peers.Nodes;
import dev.negentropy.peers.PeerApi;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import tools.jackson.databind.JsonNode;

/** Against relays that lack NIP-77, cap their answers without saying so, and each have one fault. */
class PagingTest {

    private static final int CAP = 25;
    private static final int EVENTS = 60;
    private static final int FIRST_SECOND = 1000;

    /** Run with {@code -Dpaging.seeds=100} for a longer search. */
    private static final int SEEDS = Integer.getInteger("paging.seeds", 1);

    private final Api here = Nodes.HERE.api();

    /** How a relay picks its answer to a filter, and what a run must say of it if it fails. */
    enum Fault {
        NONE(ScriptedRelay::newest),
        ADDS_ITS_OLDEST_EVENT((relay, filter) -> join(relay.newest(filter), oldest(relay, 1))),
        ADDS_THREE_OLD_EVENTS((relay, filter) -> join(oldest(relay, 3), relay.newest(filter))),
        ADDS_ITS_NEWEST_EVENT((relay, filter) -> join(relay.newest(Filter.ALL.withLimit(1)), relay.newest(filter))),
        ENDS_A_FULL_PAGE_WITH_ITS_OLDEST_EVENT((relay, filter) ->
                relay.newest(filter).size() < CAP
                        ? relay.newest(filter)
                        : join(relay.newest(filter).subList(0, CAP - 1), oldest(relay, 1))),
        REPEATS_EVENTS((relay, filter) -> join(relay.newest(filter), relay.newest(filter))),
        SENDS_THE_NEWEST_IN_RISING_ORDER((relay, filter) -> relay.newest(filter).stream()
                .sorted(Comparator.comparingLong(Event::createdAt))
                .toList()),
        UNTIL_IS_EXCLUSIVE((relay, filter) -> relay.newest(filter.withTimes(filter.since(), filter.until() - 1))),
        SINCE_IS_EXCLUSIVE((relay, filter) -> relay.newest(filter.withTimes(filter.since() + 1, filter.until()))),
        IGNORES_SINCE((relay, filter) -> relay.newest(filter.withTimes(0, filter.until()))),
        IGNORES_LIMIT((relay, filter) -> relay.newest(filter.withLimit(Filter.NO_LIMIT))),
        VARIES_ITS_CAP((relay, filter) ->
                relay.newest(filter.withLimit(Math.min(filter.limit(), CAP - (int) (filter.until() % 10))))),
        IGNORES_UNTIL(
                "ignores until", (relay, filter) -> relay.newest(filter.withTimes(filter.since(), Long.MAX_VALUE))),
        LIMITS_BEFORE_FILTERING(
                "limit before the filter",
                (relay, filter) -> relay.capped(relay.matching(Filter.ALL), filter).stream()
                        .filter(filter::matches)
                        .toList()),
        PICKS_THE_OLDEST(
                "newest events",
                (relay, filter) -> relay.capped(
                        relay.matching(filter).sorted(Comparator.comparingLong(Event::createdAt)), filter)),
        PICKS_THE_OLDEST_AND_IGNORES_SINCE(
                "newest events",
                (relay, filter) -> relay.capped(
                        relay.matching(filter.withTimes(0, filter.until()))
                                .sorted(Comparator.comparingLong(Event::createdAt)),
                        filter)),
        PICKS_BY_ID(
                "newest events",
                (relay, filter) ->
                        relay.capped(relay.matching(filter).sorted(Comparator.comparing(Event::id)), filter)),
        ADDS_MORE_OLD_EVENTS_THAN_NEW(
                "ignores until",
                (relay, filter) ->
                        join(relay.newest(filter.withLimit(Math.min(5, filter.limit()))), oldest(relay, 20)));

        private final String failure;

        @SuppressWarnings("ImmutableEnumChecker")
        private final BiFunction<ScriptedRelay, Filter, List<Event>> selection;

        Fault(BiFunction<ScriptedRelay, Filter, List<Event>> selection) {
            this("", selection);
        }

        Fault(String failure, BiFunction<ScriptedRelay, Filter, List<Event>> selection) {
            this.failure = failure;
            this.selection = selection;
        }

        private static List<Event> oldest(ScriptedRelay relay, int count) {
            return relay.matching(Filter.ALL)
                    .sorted(Comparator.comparingLong(Event::createdAt))
                    .limit(count)
                    .toList();
        }

        private static List<Event> join(List<Event> first, List<Event> second) {
            return Stream.concat(first.stream(), second.stream()).toList();
        }
    }

    @ParameterizedTest
    @EnumSource
    void aRunGetsEveryEventOfTheFilterOrNamesTheFault(Fault fault) {
        Author alice = Author.create();
        List<Event> notes = alice.notes(FIRST_SECOND, FIRST_SECOND + EVENTS);
        String filter = alice.filter("\"since\":" + (FIRST_SECOND + 2), "\"until\":" + (FIRST_SECOND + EVENTS - 2));

        try (ScriptedRelay relay = relay(notes, fault);
                PeerApi peer = PeerApi.define(here, PeerApi.relay(relay.port(), "pull", filter))) {
            if (fault.failure.isEmpty()) {
                peer.run("succeeded received=57 accepted=57");
                Nodes.assertHolds(here, alice.filter(), notes.subList(2, EVENTS - 1));
            } else {
                peer.run("failed.*", fault.failure);
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void whereEventsShareSecondsASuccessStillMeansThatBothSidesHaveAll(Fault fault) {
        for (int seed = 0; seed < SEEDS; seed++) {
            Random random = new Random(31L * seed + fault.name().hashCode());
            Author alice = Author.create();
            int seconds = 1 + random.nextInt(20);
            List<Event> all = IntStream.range(0, CAP + random.nextInt(EVENTS))
                    .mapToObj(i -> alice.event(FIRST_SECOND + random.nextInt(seconds), 1, "n" + i))
                    .toList();
            List<Event> ours = all.subList(all.size() - 3, all.size());
            new Admin(here).publish(ours);

            try (ScriptedRelay relay = relay(all.subList(0, all.size() - 3), fault);
                    PeerApi peer = PeerApi.define(here, PeerApi.relay(relay.port(), "both", alice.filter()))) {
                JsonNode outcome = peer.settled(peer.start()).get("outcome");
                if (outcome.get("type").asString().equals("succeeded")) {
                    assertThat(PeerApi.brief(outcome))
                            .as("seed " + seed)
                            .endsWith("accepted=" + (all.size() - 3) + " sent=3");
                    Nodes.assertHolds(here, alice.filter(), all);
                    assertThat(relay.uploads())
                            .containsExactlyInAnyOrderElementsOf(ours.stream()
                                    .map(event -> event.id().toHex())
                                    .toList());
                } else {
                    assertThat(outcome.get("reason").asString())
                            .as("seed " + seed)
                            .contains("events may be missing");
                }
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"3, succeeded received=3 accepted=3, ''", "30, failed received=25 accepted=25, dated 1000"})
    void aFullPageOfOneSecondIsNotMistakenForAllThereIs(int events, String expected, String reason) {
        Author alice = Author.create();
        List<Event> crowd = IntStream.range(0, events)
                .mapToObj(i -> alice.event(FIRST_SECOND, 1, "n" + i))
                .toList();
        try (ScriptedRelay relay = relay(crowd, Fault.NONE);
                PeerApi peer = PeerApi.define(here, PeerApi.relay(relay.port(), "pull", alice.filter()))) {
            peer.run(expected, reason);
        }
    }

    @Test
    void anEventThatArrivesDuringTheRunIsNotMistakenForAGap() {
        Author alice = Author.create();
        Event late = alice.note(FIRST_SECOND + EVENTS);
        try (ScriptedRelay relay = relay(alice.notes(FIRST_SECOND, FIRST_SECOND + EVENTS), Fault.NONE);
                PeerApi peer = PeerApi.define(here, PeerApi.relay(relay.port(), "pull", alice.filter()))) {
            relay.selection = filter -> {
                List<Event> page = relay.newest(filter);
                if (!page.isEmpty()) {
                    relay.events.put(late.id(), late);
                }
                return page;
            };
            peer.run("succeeded received=61 accepted=61");
        }
    }

    private static ScriptedRelay relay(List<Event> events, Fault fault) {
        ScriptedRelay relay = new ScriptedRelay(events);
        relay.description = "{\"supported_nips\":[1]}";
        relay.mostResults = CAP;
        relay.selection = filter -> fault.selection.apply(relay, filter);
        return relay;
    }
}
