package dev.negentropy.peers.runs;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.negentropy.database.Rows;
import io.r2dbc.spi.Readable;
import java.time.Instant;
import java.util.Optional;
import java.util.UUID;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import tools.jackson.databind.json.JsonMapper;

/** The table {@code peer_runs}, through which any replica can ask for, watch and abort another's runs. */
@Component
public class RunTable {

    /** The kind of the audit log's entries about runs, which change no rule. */
    public static final String AUDIT_KIND = "peer-run";

    private static final String UNSETTLED = "settled_at IS NULL";

    private final DatabaseClient database;
    private final UUID owner;
    private final int history;

    RunTable(DatabaseClient database, SyncSettings settings, ReplicaId replica) {
        this.owner = replica.value();
        this.database = database;
        this.history = settings.history();
    }

    /** Asks for a run. If one is waiting already, that is the one. */
    public Mono<Run> request(String peer, Run.Trigger trigger) {
        return runs(database.sql("""
                        INSERT INTO peer_runs (peer, trigger) VALUES (:peer, :trigger)
                        ON CONFLICT (peer) WHERE started_at IS NULL AND settled_at IS NULL
                        DO UPDATE SET trigger = CASE excluded.trigger WHEN 'MANUAL' THEN 'MANUAL' ELSE peer_runs.trigger END
                        RETURNING *""").bind("peer", peer).bind("trigger", trigger.name()))
                .single();
    }

    /** Starts the waiting run, if there is one and this replica holds the peer's lease. */
    public Mono<Run> claim(String peer) {
        return runs(database.sql("""
                        UPDATE peer_runs SET started_at = clock_timestamp()
                        WHERE peer = :peer AND started_at IS NULL AND settled_at IS NULL
                          AND EXISTS (SELECT FROM peer_status WHERE peer = :peer AND owner = :owner)
                        RETURNING *""").bind("peer", peer).bind("owner", owner)).singleOrEmpty();
    }

    /** Saves the counts so far, and emits whether the run should continue. */
    public Mono<Boolean> saveProgress(Run run, RunCounts counts) {
        return database.sql(
                        "UPDATE peer_runs SET counts = :counts WHERE peer = :peer AND id = :id::bigint AND NOT abort_requested AND "
                                + UNSETTLED)
                .bind("peer", run.peer())
                .bind("id", run.id())
                .bind("counts", JsonMapper.shared().writeValueAsString(counts))
                .fetch()
                .rowsUpdated()
                .map(rows -> rows > 0);
    }

    /** Ends a run, and deletes the oldest beyond the history limit. */
    public Mono<Void> settle(Run run, RunOutcome outcome) {
        return database.sql("""
                        WITH trimmed AS (
                            DELETE FROM peer_runs WHERE peer = :peer AND settled_at IS NOT NULL
                              AND id <= (SELECT id FROM peer_runs WHERE peer = :peer ORDER BY id DESC OFFSET :history LIMIT 1))
                        UPDATE peer_runs SET settled_at = clock_timestamp(), outcome = :outcome, incomplete = :incomplete,
                            reason = nullif(:reason, ''), counts = :counts
                        WHERE peer = :peer AND id = :id::bigint AND settled_at IS NULL""")
                .bind("peer", run.peer())
                .bind("history", history)
                .bind("id", run.id())
                .bind("outcome", outcome.type().name())
                .bind("incomplete", outcome.incomplete())
                .bind("reason", requireNonNullElse(outcome.reason(), ""))
                .bind("counts", JsonMapper.shared().writeValueAsString(outcome.counts()))
                .then();
    }

    /** Fails a run that an earlier worker left in progress. */
    public Mono<Void> settleAbandoned(String peer) {
        return database.sql("""
                        UPDATE peer_runs SET settled_at = clock_timestamp(), outcome = 'FAILED', reason = 'Its worker stopped before it ended'
                        WHERE peer = :peer AND started_at IS NOT NULL AND settled_at IS NULL
                          AND EXISTS (SELECT FROM peer_status WHERE peer = :peer AND owner = :owner)""").bind("peer", peer).bind("owner", owner).then();
    }

    /** Asks one run to stop, or all of a peer's. One that has not started ends at once. One that has ended stays as it is. */
    public Mono<Void> abort(String peer, Optional<Long> run) {
        return database.sql("""
                        UPDATE peer_runs SET abort_requested = true,
                               settled_at = CASE WHEN started_at IS NULL THEN clock_timestamp() END,
                               outcome = CASE WHEN started_at IS NULL THEN 'ABORTED' END
                        WHERE peer = :peer AND (id = :id OR :id < 0) AND settled_at IS NULL""").bind("peer", peer).bind("id", run.orElse(-1L)).then();
    }

    public Mono<Run> find(String peer, long run) {
        return runs(database.sql("SELECT * FROM peer_runs WHERE peer = :peer AND id = :id")
                        .bind("peer", peer)
                        .bind("id", run))
                .singleOrEmpty();
    }

    public Flux<Run> history(String peer) {
        return runs(database.sql("SELECT * FROM peer_runs WHERE peer = :peer ORDER BY id DESC")
                .bind("peer", peer));
    }

    /** Emits the peers that have a run waiting. */
    public Flux<String> peersWithPendingRuns() {
        return database.sql("SELECT peer FROM peer_runs WHERE started_at IS NULL AND " + UNSETTLED)
                .map(row -> Rows.text(row, "peer"))
                .all();
    }

    private static Flux<Run> runs(DatabaseClient.GenericExecuteSpec query) {
        return query.map(row -> new Run(
                        Long.toString(Rows.number(row, "id")),
                        Rows.text(row, "peer"),
                        Run.Trigger.valueOf(Rows.text(row, "trigger")),
                        requireNonNull(row.get("created_at", Instant.class)),
                        state(row)))
                .all();
    }

    private static RunState state(Readable row) {
        Instant startedAt = row.get("started_at", Instant.class);
        Instant settledAt = row.get("settled_at", Instant.class);
        String json = row.get("counts", String.class);
        RunCounts counts = json == null ? RunCounts.NONE : JsonMapper.shared().readValue(json, RunCounts.class);
        if (settledAt == null) {
            return startedAt == null ? new RunState.Pending() : new RunState.Running(startedAt, counts);
        }
        RunOutcome outcome = new RunOutcome(
                RunOutcome.Type.valueOf(Rows.text(row, "outcome")),
                Rows.flag(row, "incomplete"),
                row.get("reason", String.class),
                counts);
        RunOutcome result = Rows.flag(row, "abort_requested")
                ? new RunOutcome(RunOutcome.Type.ABORTED, outcome.incomplete(), outcome.reason(), counts)
                : outcome;
        return new RunState.Settled(startedAt, settledAt, outcome, result);
    }
}
