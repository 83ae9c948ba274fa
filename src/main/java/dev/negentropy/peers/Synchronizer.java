package dev.negentropy.peers;

import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.events.EventSynchronizer;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.sets.SetBacklog;
import dev.negentropy.peers.sets.SetSynchronizer;
import dev.negentropy.peers.transport.PeerHttpClient;
import java.net.http.HttpClient;
import org.springframework.stereotype.Component;

/** Syncs with one peer, for as long as its worker lasts: events with a relay, or sets with another instance. */
final class Synchronizer {

    private final Peer peer;
    private final EventSynchronizer events;
    private final SetSynchronizer sets;
    private final HttpClient http;
    private final SetBacklog backlog = new SetBacklog();

    @Component
    record Factory(EventSynchronizer events, SetSynchronizer sets) {

        Synchronizer create(Peer peer) {
            return new Synchronizer(peer, events, sets);
        }
    }

    private Synchronizer(Peer peer, EventSynchronizer events, SetSynchronizer sets) {
        this.peer = peer;
        this.events = events;
        this.sets = sets;
        this.http = PeerHttpClient.clientFor(peer);
    }

    /** Discards what earlier runs remembered about the peer. */
    void reset() {
        events.forgetRefusals(peer);
        requireFullRun();
    }

    /** Makes the next run compare everything, and not only what the live link has reported. */
    void requireFullRun() {
        backlog.requireFullRun();
    }

    /** Tells whether a run that the live link asks for may cover only what it has reported. */
    boolean hasPartialRuns() {
        return !peer.patterns().isEmpty();
    }

    void sync(RunContext run) {
        PeerHttpClient client = new PeerHttpClient(run, http);
        if (peer.isRelay()) {
            events.sync(run, client);
        } else {
            sets.sync(run, client, backlog);
        }
    }

    void follow(RunContext run, Runnable opened, Runnable requestRun) {
        PeerHttpClient client = new PeerHttpClient(run, http);
        if (peer.isRelay()) {
            events.follow(run, client, opened, requestRun);
        } else {
            sets.follow(run, client, backlog, opened, requestRun);
        }
    }
}
