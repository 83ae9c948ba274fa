package dev.negentropy.peers.events;

import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.transport.PeerHttpClient;
import dev.negentropy.relay.live.LiveEvents;
import java.time.Clock;
import org.springframework.stereotype.Component;

/** Syncs events with a relay, in a run or over a live link. */
@Component
public class EventSynchronizer {

    private final LocalEvents localEvents;
    private final EventPublisher publisher;
    private final DeclinedEvents declined;
    private final LiveEvents liveEvents;
    private final AuthSigner signer;
    private final RelaySettings relay;
    private final Clock clock;

    EventSynchronizer(
            LocalEvents localEvents,
            EventPublisher publisher,
            DeclinedEvents declined,
            LiveEvents liveEvents,
            AuthSigner signer,
            RelaySettings relay,
            Clock clock) {
        this.localEvents = localEvents;
        this.publisher = publisher;
        this.declined = declined;
        this.liveEvents = liveEvents;
        this.signer = signer;
        this.relay = relay;
        this.clock = clock;
    }

    /** Makes one attempt to sync all of the peer's filters. */
    public void sync(RunContext run, PeerHttpClient client) {
        relay.require(RelaySettings.NIP_BASIC);
        try (RelayLink link = RelayLink.open(run, client, signer)) {
            new EventSync(run, link, localEvents, new EventIntake(run, publisher, declined), clock).syncAll();
        }
    }

    /** Opens a live link, and returns only by throwing. A run that starts after {@code opened} is called misses nothing. */
    public void follow(RunContext run, PeerHttpClient client, Runnable opened, Runnable requestRun) {
        EventIntake intake = new EventIntake(run, publisher, declined);
        try (RelayLink link = RelayLink.open(run, client, signer)) {
            new LiveRelay(run, link, intake, requestRun).follow(liveEvents, opened);
        } finally {
            intake.flush();
        }
    }

    /** Makes the next run fetch refused events again. A new worker may have other settings, which may accept them. */
    public void forgetRefusals(Peer peer) {
        declined.forgetRefusals(peer.id()).block();
    }
}
