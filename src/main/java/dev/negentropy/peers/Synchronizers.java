package dev.negentropy.peers;

import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.events.EventSynchronizer;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.sets.SetSynchronizer;
import dev.negentropy.peers.transport.PeerHttpClient;
import org.springframework.stereotype.Component;

/** Dispatches a peer's work by its kind: events for a relay, sets for another instance. */
@Component
class Synchronizers {

    private final EventSynchronizer events;
    private final SetSynchronizer sets;

    Synchronizers(EventSynchronizer events, SetSynchronizer sets) {
        this.events = events;
        this.sets = sets;
    }

    /** Discards what an earlier worker remembered about the peer. */
    void reset(Peer peer) {
        events.forgetRefusals(peer);
    }

    void sync(RunContext run, PeerHttpClient client) {
        if (run.peer().isRelay()) {
            events.sync(run, client);
        } else {
            sets.sync(run, client);
        }
    }

    void follow(RunContext run, PeerHttpClient client, Runnable opened, Runnable requestRun) {
        if (run.peer().isRelay()) {
            events.follow(run, client, opened, requestRun);
        } else {
            sets.follow(run, client, opened, requestRun);
        }
    }
}
