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

/** The table {@code peer_status}: which replica works for each peer, and how that is going. */
@Component
public class StatusTable {

    private static final String RUN_FAILURE = "run_failure = :reason, last_error = :reason, last_error_at = now()";

    private final DatabaseClient database;
    private final Duration lease;

    StatusTable(DatabaseClient database, SyncSettings settings) {
        this.database = database;
        this.lease = settings.lease();
    }

    /** Renews our leases, takes those that have run out, and emits the peers that are ours. */
    public Flux<String> lease(Collection<String> peers, UUID owner) {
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
    public Mono<Void> release(UUID owner) {
        return database.sql("UPDATE peer_status SET leased_until = '-infinity' WHERE owner = :owner")
                .bind("owner", owner)
                .then();
    }

    public Mono<Void> succeeded(String peer) {
        return update(peer, "last_success = now(), run_failure = NULL", Map.of());
    }

    /** The run counts as a success, but the peer is failing until a run leaves nothing out. */
    public Mono<Void> incomplete(String peer, String reason) {
        return update(peer, "last_success = now(), " + RUN_FAILURE, Map.of("reason", reason));
    }

    public Mono<Void> failed(String peer, String reason) {
        return update(peer, RUN_FAILURE, Map.of("reason", reason));
    }

    public Mono<Void> following(String peer, boolean following) {
        return update(peer, "following = :following, live_failure = NULL", Map.of("following", following));
    }

    public Mono<Void> lostLink(String peer, String reason) {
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

    /** Removes all trace of a peer. */
    public Mono<Void> forget(String peer) {
        return database.sql("""
                        WITH no_runs AS (DELETE FROM peer_runs WHERE peer = :peer),
                             none_declined AS (DELETE FROM peer_declined WHERE peer = :peer)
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
        PeerStatus.Health untroubled = lastSuccess == null ? PeerStatus.Health.UNKNOWN : PeerStatus.Health.OK;
        return new PeerStatus(
                reason == null ? untroubled : PeerStatus.Health.FAILING,
                reason,
                Rows.flag(row, "running"),
                Rows.flag(row, "following"),
                lastSuccess,
                row.get("last_error_at", Instant.class),
                row.get("last_error", String.class),
                Rows.number(row, "reconnects"));
    }
}
