package dev.negentropy.peers;

import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.events.Local;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.runs.RunTable;
import dev.negentropy.peers.runs.StatusTable;
import dev.negentropy.peers.runs.SyncSettings;
import io.github.resilience4j.bulkhead.Bulkhead;
import io.github.resilience4j.bulkhead.BulkheadConfig;
import io.github.resilience4j.timelimiter.TimeLimiter;
import java.util.UUID;
import org.springframework.stereotype.Component;

/** What all of this replica's workers share. */
@Component
final class Workshop {

    /** The rest of the pool stays with our clients. No permit is held while a peer is waited for. */
    private static final int DATABASE_CALLS = 4;

    /** Names this replica in leases. */
    final UUID owner = UUID.randomUUID();

    final Local local;
    final RunTable runs;
    final StatusTable statuses;
    final SyncSettings settings;

    private final Bulkhead database;

    Workshop(Local local, RunTable runs, StatusTable statuses, SyncSettings settings) {
        this.local = local;
        this.runs = runs;
        this.statuses = statuses;
        this.settings = settings;
        this.database = Bulkhead.of(
                "peers",
                BulkheadConfig.custom()
                        .maxConcurrentCalls(DATABASE_CALLS)
                        .maxWaitDuration(settings.runLimit())
                        .build());
    }

    RunContext newJob(Peer peer, PeerMeters meters) {
        return new RunContext(peer, TimeLimiter.of(settings.timeout()), database, meters::count);
    }
}
