package dev.negentropy.peers.sets;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.events.Local;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.runs.RunCounter;
import dev.negentropy.peers.transport.PeerHttpClient;
import dev.negentropy.sets.SetName;
import dev.negentropy.sync.Repair;
import dev.negentropy.sync.Side;
import dev.negentropy.sync.SyncException;
import dev.negentropy.sync.SyncListener;
import dev.negentropy.sync.SyncOptions;
import dev.negentropy.sync.SyncResult;
import java.io.IOException;

/** One attempt to bring our sets and another instance's in step. */
public final class SetSync {

    private final RunContext job;
    private final Local local;
    private final PeerHttpClient wire;

    public SetSync(RunContext job, Local local, PeerHttpClient wire) {
        this.job = job;
        this.local = local;
        this.wire = wire;
    }

    /** A set that fails does not keep the others from being synced. */
    public void run() {
        PeerFailure first = null;
        for (SetName name : job.peer().sets()) {
            try {
                sync(name);
            } catch (RuntimeException e) {
                job.checkNotStopped();
                first = requireNonNullElse(first, PeerFailure.of(e).about("Set " + name.text()));
            }
        }
        if (first != null) {
            throw first;
        }
    }

    private void sync(SetName name) {
        Peer peer = job.peer();
        Side theirs = wire.set(name).asSide("the peer's set", peer.direction().pushes());
        SyncListener sent = new SyncListener() {
            @Override
            public void wrote(Side side, long deleted, long added) {
                job.count(RunCounter.SENT, side.equals(theirs) ? added : 0);
            }
        };
        try {
            SyncResult result = new Repair(
                            new LocalSetSide(job, local, name),
                            theirs,
                            peer.direction().ofSets(),
                            SyncOptions.unattended(peer.maxDelete(), sent))
                    .run();
            job.count(RunCounter.REJECTED, result.conflicts());
            result.requireNoConflicts()
                    .unverified()
                    .ifPresent(reason -> job.note("Set " + name.text() + " is not verified: " + reason));
        } catch (SyncException e) {
            throw explain(e);
        } catch (IOException e) {
            throw job.failure(e);
        }
    }

    private static PeerFailure explain(SyncException e) {
        String reason = PeerFailure.printable(String.valueOf(e.getMessage()));
        return switch (e.reason()) {
            case TOO_MANY_DELETIONS -> PeerFailure.lasting(reason + " (maxDelete)");
            case SOURCE_EMPTY -> PeerFailure.lasting(reason + ". If that is meant, set maxDelete to 100%");
            case SOURCE_FILLING, CONFLICT -> PeerFailure.lasting(reason);
            case DESTINATION_CHANGED, INCONSISTENT_SIDE -> PeerFailure.passing(reason);
        };
    }
}
