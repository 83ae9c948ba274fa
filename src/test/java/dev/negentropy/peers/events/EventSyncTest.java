package dev.negentropy.peers.events;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.nostr.Event;
import dev.negentropy.peers.Nodes;
import dev.negentropy.peers.PeerApi;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.Guarded;
import dev.negentropy.testing.TestService;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

/** Against another real node. */
class EventSyncTest {

    private final Api here = Nodes.HERE.api();
    private final Api there = Nodes.THERE.api();
    private final Author alice = Author.create();

    @ParameterizedTest
    @CsvSource({
        "pull, received=1500 accepted=1500, 0",
        "push, sent=500, 1500",
        "both, received=1500 accepted=1500 sent=500, 0"
    })
    void movesExactlyWhatIsMissingInItsDirectionAndThenNothing(String direction, String counts, int hereFrom) {
        List<Event> notes = alice.notes(0, 2500);
        String filter = alice.filter("\"kinds\":[1]");
        new Admin(there).publish(notes.subList(0, 2000));
        new Admin(here).publish(notes.subList(1500, 2500));
        new Admin(there).publish(alice.event(1, 7, "outside the filter"));

        try (PeerApi peer = PeerApi.define(here, PeerApi.relay(there.port(), direction, filter))) {
            JsonNode outcome = peer.run("succeeded " + counts);
            assertThat(Stream.of("rounds", "bytesIn", "bytesOut")
                            .map(count -> outcome.get(count).asLong()))
                    .allMatch(count -> count > 0);
            peer.run("succeeded");
        }

        Nodes.assertHolds(here, alice.filter(), notes.subList(hereFrom, 2500));
        Nodes.assertHolds(there, filter, notes.subList(0, direction.equals("pull") ? 2000 : 2500));
    }

    @Test
    void findsAnEventDatedBeforeTheLastSyncAndFetchesWhatItWillNotKeepOnlyOnce() {
        Event deleted = alice.note(1);
        Event backdated = alice.note(0);
        new Admin(there).publish(deleted, alice.event(1, 0, "old"));
        new Admin(here).publish(alice.deletion(2, "e=" + deleted.id()), alice.event(2, 0, "new"));

        try (PeerApi peer = PeerApi.define(here, PeerApi.relay(there.port(), "pull", alice.filter()))) {
            peer.run("succeeded received=2 duplicate=1 rejected=1", "deleted");
            peer.run("succeeded");

            new Admin(there).publish(backdated);
            peer.run("succeeded received=1 accepted=1");
        }
    }

    @Test
    void protectedEventsMoveOnlyAsEachSidesGrantsAllow() {
        Api theirs = Guarded.SERVICE.api();
        Event open = alice.note(1);
        Event secret = alice.event(2, 5000, "", "r=accounts");
        Event oursOpen = alice.note(3);
        Event oursSecret = alice.event(4, 5000, "", "r=accounts");
        try (TestService guarded = TestService.start("negentropy.acl.protected-filters[0]=" + Guarded.ACCOUNTS)) {
            Api ours = guarded.api();
            String ourKey = ours.get("/").text("/self");
            String theirKey = theirs.get("/").text("/self");
            new Admin(theirs).publish(open, secret);
            new Admin(ours).publish(oursOpen, oursSecret);
            String definition = PeerApi.relay(theirs.port(), "both", alice.filter());
            PeerApi.define(ours, definition, "\"authPubkey\":\"" + alice.key() + "\"")
                    .run("failed", theirKey, "authPubkey");
            PeerApi peer = PeerApi.define(ours, definition, "\"authPubkey\":\"" + theirKey + "\"");

            peer.run(
                    "succeeded incomplete received=1 accepted=1 sent=1",
                    "may hide protected events",
                    ourKey + " sync_read",
                    "may not read");

            new Admin(theirs).grant("pubkey", ourKey, "sync_read", "{\"kinds\":[5000]}");
            peer.run("succeeded incomplete received=1 rejected=1", "may not publish here");
            peer.run("succeeded incomplete rejected=1", "may not publish here");

            new Admin(ours).grant("pubkey", theirKey, "sync_write", Guarded.ACCOUNTS);
            peer.run("succeeded incomplete received=1 accepted=1");
            peer.run("succeeded incomplete", "may not read");
            Nodes.assertHolds(theirs, alice.filter(), List.of(open, secret, oursOpen));

            new Admin(ours).grant("pubkey", theirKey, "sync_read", Guarded.ACCOUNTS);
            new Admin(theirs).grant("pubkey", ourKey, "sync_write", Guarded.ACCOUNTS);
            peer.run("succeeded sent=1");
            Nodes.assertHolds(theirs, alice.filter(), List.of(open, secret, oursOpen, oursSecret));
        }
    }

    @Test
    void aLiveLinkCarriesNewEventsBothWaysAndEchoesNothing() {
        List<Event> notes = alice.notes(0, 40);
        try (PeerApi peer = PeerApi.define(
                here, PeerApi.relay(there.port(), "both", alice.filter()), "\"live\":true,\"interval\":\"1h\"")) {
            peer.awaitFollowing();
            peer.run("succeeded");

            new Admin(there).publish(notes.subList(0, 30));
            Nodes.awaitHolds(here, alice.filter(), notes.subList(0, 30));
            new Admin(here).publish(notes.subList(30, 40));
            Nodes.awaitHolds(there, alice.filter(), notes);

            assertThat(Stream.of("received", "sent")
                            .map(kind -> Nodes.HERE
                                    .bean(MeterRegistry.class)
                                    .counter("negentropy.peer.items", "peer", peer.id(), "kind", kind)
                                    .count()))
                    .containsExactly(30.0, 10.0);
        }
    }
}
