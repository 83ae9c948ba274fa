package dev.negentropy.peers.sets;

import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.transport.PeerHttpClient;
import dev.negentropy.sets.ChangeFeed;
import org.springframework.stereotype.Component;

/** Syncs sets with another instance, in a run or over a live link. */
@Component
public class SetSynchronizer {

    private final LocalSets localSets;
    private final ChangeFeed localFeed;

    SetSynchronizer(LocalSets localSets, ChangeFeed localFeed) {
        this.localSets = localSets;
        this.localFeed = localFeed;
    }

    /** Makes one attempt to sync all of the peer's sets. */
    public void sync(RunContext run, PeerHttpClient client) {
        new SetSync(run, localSets, client).run();
    }

    /** Opens a live link, and returns only by throwing. A run that starts after {@code opened} is called misses nothing. */
    public void follow(RunContext run, PeerHttpClient client, Runnable opened, Runnable requestRun) {
        new LiveSets(run, localFeed, requestRun).follow(client, opened);
    }
}
