package dev.negentropy.peers;

import dev.negentropy.database.ByteaArray;
import dev.negentropy.database.Outages;
import dev.negentropy.database.Rows;
import dev.negentropy.protocol.Id;
import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** The table {@code peer_declined}: events that a peer holds and we will not store, so as not to fetch them on every run. */
@Component
class DeclinedEvents {

    private final DatabaseClient database;

    DeclinedEvents(DatabaseClient database) {
        this.database = database;
    }

    /** Emits those of the ids that are not to be fetched, each with whether that is because a policy refuses it. */
    Mono<Map<Id, Boolean>> among(String peer, Collection<Id> ids) {
        return database.sql("""
                        SELECT id, rules_seq IS NOT NULL AS refused FROM peer_declined
                        WHERE peer = :peer AND id = ANY (:ids::bytea[]) AND (retry_at > now()) IS TRUE
                          AND (rules_seq IS NULL OR rules_seq >= (SELECT coalesce(max(seq), 0) FROM audit_log WHERE kind <> :runs))""")
                .bind("peer", peer)
                .bind("runs", Peers.AUDIT_KIND_OF_RUNS)
                .bind("ids", ByteaArray.ofIds(ids))
                .map(row -> Map.entry(Rows.id(row), Rows.flag(row, "refused")))
                .all()
                .collectMap(Map.Entry::getKey, Map.Entry::getValue);
    }

    /** Remembers events for a time. Those refused under the rules as of {@code rulesSeq} are tried again if one changes. */
    Mono<Void> remember(String peer, Collection<Id> ids, Duration time, Optional<Long> rulesSeq) {
        return database.sql("""
                        INSERT INTO peer_declined (peer, id, retry_at, rules_seq)
                        SELECT DISTINCT :peer, id, now() + make_interval(secs => :seconds), nullif(:rules, -1)
                        FROM unnest(:ids::bytea[]) AS id
                        ON CONFLICT (peer, id) DO UPDATE SET retry_at = excluded.retry_at, rules_seq = excluded.rules_seq""")
                .bind("peer", peer)
                .bind("ids", ByteaArray.ofIds(ids))
                .bind("seconds", time.toSeconds())
                .bind("rules", rulesSeq.orElse(-1L))
                .then();
    }

    /** A new worker may run under other settings, which may take what the last one's refused. */
    Mono<Void> forgetRefusals(String peer) {
        return database.sql("DELETE FROM peer_declined WHERE peer = :peer AND rules_seq IS NOT NULL")
                .bind("peer", peer)
                .then();
    }

    @Scheduled(initialDelay = 1, fixedDelay = 1, timeUnit = TimeUnit.HOURS)
    Mono<Void> forgetOld() {
        return database.sql("DELETE FROM peer_declined WHERE retry_at < now()")
                .then()
                .onErrorComplete(Outages::caused);
    }
}
