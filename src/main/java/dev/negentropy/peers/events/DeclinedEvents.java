package dev.negentropy.peers.events;

import dev.negentropy.database.ByteaArray;
import dev.negentropy.database.Outages;
import dev.negentropy.database.Rows;
import dev.negentropy.peers.runs.DatabaseBulkhead;
import dev.negentropy.peers.runs.RunTable;
import dev.negentropy.protocol.Id;
import io.r2dbc.spi.Readable;
import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** The table {@code peer_declined}: events that a peer holds and we will not store, so as not to fetch them on every run. */
@Component
class DeclinedEvents {

    private final DatabaseClient database;
    private final DatabaseBulkhead bulkhead;

    /** Why an event is not stored. */
    enum Cause {
        /** It is deleted, superseded or expired. */
        GONE,
        /** A policy refuses it on purpose. */
        REFUSED,
        /** The peer lacks the grant to publish it. */
        NO_GRANT
    }

    /** Why an event is not fetched, and for how long. A rule change after {@code rulesSeq} ends the delay early. */
    record RetryRule(Cause cause, Duration delay, long rulesSeq) {

        static final RetryRule GONE = new RetryRule(Cause.GONE, Duration.ofDays(365), 0);
    }

    DeclinedEvents(DatabaseClient database, DatabaseBulkhead bulkhead) {
        this.bulkhead = bulkhead;
        this.database = database;
    }

    /** Returns those of the ids that are not to be fetched, each with the cause. */
    Map<Id, Cause> among(String peer, Collection<Id> ids) {
        return bulkhead.get(database.sql("""
                        SELECT id, rules_seq IS NOT NULL AS refused, needs_grant FROM peer_declined
                        WHERE peer = :peer AND id = ANY (:ids::bytea[]) AND (retry_at > now()) IS TRUE
                          AND (rules_seq IS NULL OR rules_seq >= (SELECT coalesce(max(seq), 0) FROM audit_log WHERE kind <> :runs))""")
                .bind("peer", peer)
                .bind("runs", RunTable.AUDIT_KIND)
                .bind("ids", ByteaArray.ofIds(ids))
                .map(row -> Map.entry(Rows.id(row), cause(row)))
                .all()
                .collectMap(Map.Entry::getKey, Map.Entry::getValue));
    }

    /** Remembers events for a time. Unless they are gone, they are tried again as soon as a rule changes. */
    void remember(String peer, Collection<Id> ids, RetryRule rule) {
        bulkhead.run(database.sql("""
                        INSERT INTO peer_declined (peer, id, retry_at, rules_seq, needs_grant)
                        SELECT DISTINCT :peer, id, now() + make_interval(secs => :seconds), nullif(:rules, -1), :needsGrant
                        FROM unnest(:ids::bytea[]) AS id
                        ON CONFLICT (peer, id) DO UPDATE
                        SET retry_at = excluded.retry_at, rules_seq = excluded.rules_seq, needs_grant = excluded.needs_grant""")
                .bind("peer", peer)
                .bind("ids", ByteaArray.ofIds(ids))
                .bind("seconds", rule.delay().toSeconds())
                .bind("rules", rule.cause() == Cause.GONE ? -1L : rule.rulesSeq())
                .bind("needsGrant", rule.cause() == Cause.NO_GRANT)
                .then());
    }

    Mono<Void> forgetRefusals(String peer) {
        return database.sql("DELETE FROM peer_declined WHERE peer = :peer AND rules_seq IS NOT NULL")
                .bind("peer", peer)
                .then();
    }

    @Scheduled(initialDelay = 1, fixedDelay = 1, timeUnit = TimeUnit.HOURS)
    Mono<Void> deleteExpired() {
        return database.sql("DELETE FROM peer_declined WHERE retry_at < now()")
                .then()
                .onErrorComplete(Outages::caused);
    }

    private static Cause cause(Readable row) {
        if (Rows.flag(row, "needs_grant")) {
            return Cause.NO_GRANT;
        }
        return Rows.flag(row, "refused") ? Cause.REFUSED : Cause.GONE;
    }
}
