package dev.negentropy.sets.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.negentropy.access.Refusal;
import dev.negentropy.database.ByteaArray;
import dev.negentropy.database.Rows;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.SetRecord;
import dev.negentropy.records.io.SourceRecord;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The statements that keep the latest version of each key in a keyed set. Writers hold the set's lock. */
@Component
public class VersionStatements {

    private static final Duration MOST_AHEAD = Duration.ofMinutes(15);
    private static final Duration SUPERSEDED_RETENTION = Duration.ofDays(30);
    private static final int TRIM_BATCH = 10_000;

    private static final String HELD = """
            SELECT asked.key, stored.*
            FROM unnest(:keys::bytea[]) AS asked (key),
                 LATERAL (SELECT ts, id, payload IS NULL AS deletion FROM records
                          WHERE set_id = :set AND key = asked.key LIMIT 1) AS stored""";

    private static final String REMEMBER_SUPERSEDED = """
            INSERT INTO superseded_ids (set_id, id) SELECT :set, unnest(:ids::bytea[]) ON CONFLICT DO NOTHING""";

    private final DatabaseClient database;
    private final RecordStatements statements;
    private final Clock clock;

    /** The version of a key that a set holds. */
    public record Held(Item item, VersionKey key) {}

    VersionStatements(DatabaseClient database, RecordStatements statements, Clock clock) {
        this.database = database;
        this.statements = statements;
        this.clock = clock;
    }

    /** Emits nothing if the key has never been written. */
    public Mono<Held> held(SetRow set, String key) {
        return set.keyed() ? held(set.id(), Set.of(key)).singleOrEmpty() : Mono.error(set.notKeyed());
    }

    /** Stores each version that is later than the one held, and removes that one. */
    public Mono<Void> mergeAll(SetWrite write, Flux<RecordBatch> batches) {
        return batches.concatMap(
                        batch -> held(write.before().id(), keysOf(batch))
                                .collectMap(held -> held.key().key())
                                .flatMap(held -> merge(write, batch, held)),
                        1)
                .then();
    }

    @Scheduled(fixedDelay = 1, initialDelay = 1, timeUnit = TimeUnit.MINUTES)
    Mono<Void> trim() {
        return Trimming.deleteOlder(database, "superseded_ids", "offered_at", SUPERSEDED_RETENTION, TRIM_BATCH);
    }

    private Mono<Void> merge(SetWrite write, RecordBatch batch, Map<String, Held> held) {
        Map<String, Item> latest = new HashMap<>();
        held.forEach((key, version) -> latest.put(key, version.item()));
        Map<String, SetRecord> winners = new LinkedHashMap<>();
        List<Id> losers = new ArrayList<>();
        for (SourceRecord sent : batch.lines()) {
            String key = requireNonNull(sent.record().key());
            Item rival = latest.get(key);
            SetRecord version = stamped(sent, rival);
            int order = rival == null ? 1 : version.item().compareTo(rival);
            if (order > 0) {
                latest.put(key, version.item());
                Optional.ofNullable(winners.put(key, version)).ifPresent(earlier -> losers.add(earlier.id()));
            } else if (order < 0) {
                losers.add(version.id());
            }
        }
        write.skipped((long) batch.size() - winners.size() - losers.size(), losers.size());
        Map<Item, VersionKey> displaced = winners.keySet().stream()
                .map(held::get)
                .filter(Objects::nonNull)
                .collect(Collectors.toMap(Held::item, Held::key));
        return swap(write, displaced, List.copyOf(winners.values()))
                .then(rememberSuperseded(write.before().id(), losers));
    }

    /** The log gets the additions first, so that a follower never finds a key absent. */
    private Mono<Void> swap(SetWrite write, Map<Item, VersionKey> displaced, List<SetRecord> winners) {
        long setId = write.before().id();
        Mono<Void> insertion = statements.insertNew(setId, winners).flatMap(write::log);
        Mono<Void> both = displaced.isEmpty()
                ? insertion
                : statements
                        .remove(setId, displaced.keySet().stream().map(Item::id).toList())
                        .flatMap(removal -> insertion.then(
                                write.log(removal.withKeys(item -> requireNonNull(displaced.get(item))))));
        return both.then(Mono.fromRunnable(write::checkQuota));
    }

    private Mono<Void> rememberSuperseded(long setId, List<Id> ids) {
        return ids.isEmpty()
                ? Mono.empty()
                : database.sql(REMEMBER_SUPERSEDED)
                        .bind("set", setId)
                        .bind("ids", ByteaArray.ofIds(ids))
                        .then();
    }

    private SetRecord stamped(SourceRecord sent, @Nullable Item rival) {
        SetRecord version = sent.record();
        long now = clock.millis();
        if (sent.needsTimestamp()) {
            return SetRecord.version(
                    requireNonNull(version.key()),
                    rival == null ? now : Math.max(now, rival.timestamp() + 1),
                    version.payload());
        }
        // A version that is held already, or that loses, can do no harm.
        if (Long.compareUnsigned(version.item().timestamp(), now + MOST_AHEAD.toMillis()) > 0
                && (rival == null || version.item().compareTo(rival) > 0)) {
            throw invalid(
                    sent,
                    "timestamp",
                    "The timestamp " + Long.toUnsignedString(version.item().timestamp())
                            + " is over 15 minutes ahead of the service's clock, which says " + now
                            + " (epoch milliseconds)");
        }
        return version;
    }

    private Flux<Held> held(long setId, Set<String> keys) {
        return database.sql(HELD)
                .bind("set", setId)
                .bind("keys", ByteaArray.of(keys, key -> key.getBytes(UTF_8)))
                .map(row -> new Held(
                        RecordRows.item(row),
                        new VersionKey(new String(Rows.bytes(row, "key"), UTF_8), Rows.flag(row, "deletion"))))
                .all();
    }

    private static Set<String> keysOf(RecordBatch batch) {
        Set<String> keys = new HashSet<>();
        for (SourceRecord sent : batch.lines()) {
            if (sent.record().key() == null) {
                throw invalid(sent, "key", "The set is keyed, so each record needs a key");
            }
            keys.add(sent.record().key());
        }
        return keys;
    }

    private static Refusal invalid(SourceRecord sent, String field, String reason) {
        return new Refusal(Refusal.Code.INVALID_RECORD, reason)
                .with("field", field)
                .onLine(sent.line());
    }
}
