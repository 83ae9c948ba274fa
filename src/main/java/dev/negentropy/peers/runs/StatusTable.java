package dev.negentropy.peers.runs;

import dev.negentropy.database.Rows;
import io.r2dbc.spi.Readable;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.Map;
import java.util.UUID;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The table {@code peer_status}: which replica holds each peer's lease, and the peer's health. */
@Component
public class StatusTable {

    private static final String RUN_FAILURE = "run_failure = :reason, last_error = :reason, last_error_at = now()";

    private final DatabaseClient database;
    private final UUID owner;
    private final Duration lease;

    StatusTable(DatabaseClient database, SyncSettings settings, ReplicaId replica) {
        this.owner = replica.value();
        this.database = database;
        this.lease = settings.lease();
    }

    /** Renews our leases, takes those that have expired, and emits the peers that are ours. */
    public Flux<String> lease(Collection<String> peers) {
        return database.sql("""
                        INSERT INTO peer_status (peer, owner, leased_until)
                        SELECT peer, :owner, now() + make_interval(secs => :seconds) FROM unnest(:peers::text[]) AS peer ORDER BY peer
                        ON CONFLICT (peer) DO UPDATE SET owner = excluded.owner, leased_until = excluded.leased_until,
                               following = peer_status.following AND peer_status.owner = excluded.owner
                        WHERE peer_status.owner = excluded.owner OR peer_status.leased_until < now()
                        RETURNING peer""")
                .bind("peers", peers.toArray(String[]::new))
                .bind("owner", owner)
                .bind("seconds", lease.toSeconds())
                .map(row -> Rows.text(row, "peer"))
                .all();
    }

    /** Lets another replica take over at once. */
    public Mono<Void> release() {
        return database.sql("UPDATE peer_status SET leased_until = '-infinity' WHERE owner = :owner")
                .bind("owner", owner)
                .then();
    }

    /** Records a run's outcome. An incomplete run is a success, but the peer is failing until a run leaves nothing out. */
    public Mono<Void> recordOutcome(String peer, RunOutcome outcome) {
        Map<String, String> reason = Map.of("reason", String.valueOf(outcome.reason()));
        return switch (outcome.type()) {
            case SUCCEEDED ->
                outcome.incomplete()
                        ? update(peer, "last_success = now(), " + RUN_FAILURE, reason)
                        : update(peer, "last_success = now(), run_failure = NULL", Map.of());
            case FAILED -> update(peer, RUN_FAILURE, reason);
            case ABORTED -> Mono.empty();
        };
    }

    public Mono<Void> setFollowing(String peer, boolean following) {
        return update(peer, "following = :following, live_failure = NULL", Map.of("following", following));
    }

    public Mono<Void> recordLostLink(String peer, String reason) {
        return update(
                peer,
                "reconnects = reconnects + following::int, following = false, live_failure = :reason, last_error = :reason, last_error_at = now()",
                Map.of("reason", reason));
    }

    public Mono<Map<String, PeerStatus>> all() {
        return database.sql("""
                        SELECT peer, last_success, last_error_at, last_error, reconnects,
                               coalesce(run_failure, live_failure) AS reason, following AND leased_until > now() AS following,
                               EXISTS (SELECT FROM peer_runs
                                       WHERE peer = peer_status.peer AND started_at IS NOT NULL AND settled_at IS NULL) AS running
                        FROM peer_status""")
                .map(row -> Map.entry(Rows.text(row, "peer"), status(row)))
                .all()
                .collectMap(Map.Entry::getKey, Map.Entry::getValue);
    }

    /** Deletes a peer's status, runs and declined events. */
    public Mono<Void> delete(String peer) {
        return database.sql("""
                        WITH deleted_runs AS (DELETE FROM peer_runs WHERE peer = :peer),
                             deleted_declined AS (DELETE FROM peer_declined WHERE peer = :peer)
                        DELETE FROM peer_status WHERE peer = :peer""").bind("peer", peer).then();
    }

    private Mono<Void> update(String peer, String assignments, Map<String, ?> values) {
        return database.sql("UPDATE peer_status SET " + assignments + " WHERE peer = :peer")
                .bind("peer", peer)
                .bindValues(values)
                .then();
    }

    private static PeerStatus status(Readable row) {
        String reason = row.get("reason", String.class);
        Instant lastSuccess = row.get("last_success", Instant.class);
        PeerStatus.Health withoutFailure = lastSuccess == null ? PeerStatus.Health.UNKNOWN : PeerStatus.Health.OK;
        return new PeerStatus(
                reason == null ? withoutFailure : PeerStatus.Health.FAILING,
                reason,
                Rows.flag(row, "running"),
                Rows.flag(row, "following"),
                lastSuccess,
                row.get("last_error_at", Instant.class),
                row.get("last_error", String.class),
                Rows.number(row, "reconnects"));
    }
}
