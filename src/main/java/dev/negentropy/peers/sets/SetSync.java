package dev.negentropy.peers.sets;

import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.runs.RunCounter;
import dev.negentropy.peers.transport.PeerHttpClient;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.sync.Repair;
import dev.negentropy.sync.SyncException;
import dev.negentropy.sync.SyncListener;
import dev.negentropy.sync.SyncOptions;
import dev.negentropy.sync.SyncResult;
import dev.negentropy.sync.side.Side;
import java.io.IOException;
import java.util.Optional;

/** Syncs one set at a time with another instance, using the repair engine. */
final class SetSync {

    private final RunContext run;
    private final LocalSets localSets;
    private final PeerHttpClient client;

    SetSync(RunContext run, LocalSets localSets, PeerHttpClient client) {
        this.run = run;
        this.localSets = localSets;
        this.client = client;
    }

    /** Returns why the set could not be synced, if it could not. Several threads may call it at once. */
    Optional<PeerFailure> sync(SetName name) {
        try {
            repair(name);
            return Optional.empty();
        } catch (RuntimeException e) {
            return Optional.of(PeerFailure.of(e).about("Set " + name.text()));
        }
    }

    private void repair(SetName name) {
        Peer peer = run.peer();
        Side theirs = client.set(name).asSide("the peer's set", peer.direction().pushes());
        SyncListener sent = new SyncListener() {
            @Override
            public void wrote(Side side, long deleted, long added) {
                run.report().count(RunCounter.SENT, side.equals(theirs) ? added : 0);
            }
        };
        try {
            SyncResult result = new Repair(
                            localSets.open(run, name),
                            theirs,
                            peer.direction().forSets(),
                            SyncOptions.unattended(peer.maxDelete(), sent))
                    .run();
            run.report().count(RunCounter.REJECTED, result.conflicts());
            result.requireNoConflicts()
                    .unverified()
                    .ifPresent(reason -> run.report().note("Set " + name.text() + " is not verified: " + reason));
        } catch (SyncException e) {
            throw translate(e);
        } catch (IOException e) {
            throw run.failure(e);
        }
    }

    private static PeerFailure translate(SyncException e) {
        String reason = PeerFailure.sanitize(String.valueOf(e.getMessage()));
        return switch (e.reason()) {
            case TOO_MANY_DELETIONS -> PeerFailure.permanent(reason + " (maxDelete)");
            case SOURCE_EMPTY -> PeerFailure.permanent(reason + ". If that is meant, set maxDelete to 100%");
            case SOURCE_FILLING, CONFLICT, DIFFERENT_KINDS -> PeerFailure.permanent(reason);
            case DESTINATION_CHANGED, INCONSISTENT_SIDE -> PeerFailure.transientFailure(reason);
        };
    }
}
