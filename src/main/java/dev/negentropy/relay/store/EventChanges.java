package dev.negentropy.relay.store;

import static java.util.Objects.requireNonNull;

import dev.negentropy.database.ByteaArray;
import dev.negentropy.database.LogPosition;
import dev.negentropy.database.Rows;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.relay.sql.LookupKeys;
import dev.negentropy.relay.sql.SqlBuilder;
import io.r2dbc.spi.Readable;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.StringJoiner;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.r2dbc.core.DatabaseClient;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The changes to events within one transaction, which holds the log's lock. */
public final class EventChanges {

    private static final String EXISTING_ROWS = """
            SELECT 'stored' AS fact, NULL::uuid AS key, 0::bigint AS time, id, 0::bigint AS bytes FROM events WHERE id = ANY (%1$s)
            UNION ALL SELECT 'tombstone', key, until, NULL, 0 FROM tombstones WHERE key = ANY (%2$s)
            UNION ALL SELECT 'version', address, created_at, id, octet_length(json) FROM events WHERE address = ANY (%3$s)
            UNION ALL SELECT 'version', address, created_at, id, 0 FROM removed_versions WHERE address = ANY (%3$s)""";

    /** Adds the {@code bytes} of the rows {@code changed} to those authors' usage that is being tracked. */
    private static final String TRACK_USAGE = """
            INSERT INTO author_usage (pubkey, bytes)
            SELECT pubkey, sum(bytes) FROM changed
            WHERE (SELECT true FROM author_usage WHERE pubkey = changed.pubkey) GROUP BY pubkey
            ON CONFLICT (pubkey) DO UPDATE SET bytes = author_usage.bytes + excluded.bytes""";

    private static final String INSERT = """
            WITH changed AS (
                INSERT INTO events (seq, created_at, expires_at, kind, id, pubkey, address, tags, json)
                SELECT :version + n, created_at, expires_at, kind, id, pubkey, address, tags::uuid[], json
                FROM unnest(:times::text::bigint[], :expiries::text::bigint[], :kinds::text::int[], :ids::bytea[],
                            :pubkeys::bytea[], :addresses::text::uuid[], :tags::text::text[], :json::bytea[])
                     WITH ORDINALITY AS batch (created_at, expires_at, kind, id, pubkey, address, tags, json, n)
                RETURNING seq, created_at, tags, pubkey, octet_length(json) AS bytes),
            tracked AS (%s)
            INSERT INTO event_tags (tag, created_at, seq) SELECT unnest(tags), created_at, seq FROM changed""".formatted(TRACK_USAGE);

    private static final String INSERT_EPHEMERAL = """
            INSERT INTO passing_events (seq, json)
            SELECT :version + n, json FROM unnest(:json::bytea[]) WITH ORDINALITY AS batch (json, n)""";

    /** A stored version is never older than a removed one of its address, so it may overwrite that. */
    private static final String REMOVE = """
            WITH changed AS (
                DELETE FROM events WHERE seq = ANY (ARRAY(%s))
                RETURNING seq, created_at, id, kind, tags, address, pubkey, -octet_length(json) AS bytes),
            untagged AS (
                DELETE FROM event_tags WHERE ctid = ANY (ARRAY(
                    SELECT (SELECT ctid FROM event_tags t
                            WHERE t.tag = key AND t.created_at = changed.created_at AND t.seq = changed.seq)
                    FROM changed, unnest(changed.tags) AS key))),
            unsearched AS (DELETE FROM event_terms WHERE seq = ANY (ARRAY(SELECT seq FROM changed))),
            remembered AS (
                INSERT INTO removed_versions (address, created_at, id)
                SELECT address, created_at, id FROM changed WHERE address IS NOT NULL AND %s
                ON CONFLICT (address) DO UPDATE SET created_at = excluded.created_at, id = excluded.id),
            tracked AS (%s)
            INSERT INTO event_removals (version, created_at, id, seq, kind, pubkey, tags)
            SELECT %s, created_at, id, seq, kind, pubkey, tags FROM changed""";

    private final DatabaseClient database;
    private final List<AuthorLimit> limits;
    private final LogPosition start;
    private final long mark = LogPosition.newMark();
    private final List<LoggedEvent> added = new ArrayList<>();
    private long version;
    private long sizeDelta;

    EventChanges(DatabaseClient database, List<AuthorLimit> limits, LogPosition start) {

        this.database = database;
        this.limits = limits;
        this.start = start;
        this.version = start.version();
    }

    boolean isEmpty() {
        return version == start.version();
    }

    LogPosition start() {
        return start;
    }

    /** Returns the log position after these changes. It is valid only if there are any. */
    LogPosition end() {
        return new LogPosition(version, mark);
    }

    long sizeDelta() {
        return sizeDelta;
    }

    List<LoggedEvent> added() {
        return added;
    }

    /** Stores the events that are not duplicate, deleted or superseded, and emits each one's outcome. */
    Mono<List<WriteOutcome>> store(List<PreparedEvent> events) {
        return plan(events).flatMap(plan -> {
            List<WriteOutcome> outcomes = events.stream().map(plan::decide).toList();
            return removeById(plan.replaced(), true)
                    .then(append(plan.inserts()))
                    .thenReturn(outcomes);
        });
    }

    /** Emits how many of them were stored. */
    public Mono<Long> removeById(List<Id> ids) {
        return removeById(ids, false);
    }

    private Mono<Long> removeById(List<Id> ids, boolean replaced) {
        return ids.isEmpty()
                ? Mono.just(0L)
                : remove(sql -> "SELECT seq FROM events WHERE id = ANY (" + sql.ids(ids) + ")", replaced);
    }

    /** Removes the events whose {@code seq} a query selects, and emits their number. */
    Mono<Long> remove(Function<SqlBuilder, String> query) {
        return remove(query, false);
    }

    /** Unless newer versions replace them, the events are remembered, so that older versions stay out. */
    private Mono<Long> remove(Function<SqlBuilder, String> query, boolean replaced) {
        return Mono.defer(() -> {
            SqlBuilder sql = new SqlBuilder();
            return sql.on(database, REMOVE.formatted(query.apply(sql), !replaced, TRACK_USAGE, sql.bind(version + 1)))
                    .fetch()
                    .rowsUpdated()
                    .doOnNext(count -> {
                        version += Long.signum(count);
                        sizeDelta -= count;
                    });
        });
    }

    /** Adds tombstones, which permanently reject the matching events created up to a time. */
    public Mono<Void> addTombstones(Stream<UUID> keys, long until) {
        return database.sql("""
                        INSERT INTO tombstones (key, until) SELECT unnest(:keys::text::uuid[]), :until
                        ON CONFLICT (key) DO UPDATE SET until = excluded.until WHERE tombstones.until < excluded.until""")
                .bind("keys", LookupKeys.array(keys.distinct()))
                .bind("until", until)
                .then();
    }

    private Mono<WritePlan> plan(List<PreparedEvent> events) {
        List<Id> ids = new ArrayList<>(events.size());
        Set<UUID> tombstones = new HashSet<>();
        List<UUID> addresses = new ArrayList<>();
        for (PreparedEvent prepared : events) {
            ids.add(prepared.event.id());
            tombstones.addAll(prepared.tombstones);
            if (prepared.address != null) {
                addresses.add(prepared.address);
            }
        }
        SqlBuilder sql = new SqlBuilder();
        String existingRows =
                EXISTING_ROWS.formatted(sql.ids(ids), sql.keys(tombstones.stream()), sql.keys(addresses.stream()));
        Supplier<Set<Id>> authors =
                () -> events.stream().map(prepared -> prepared.event.pubkey()).collect(Collectors.toSet());
        return Flux.fromIterable(limits)
                .concatMap(limit -> limit.allowanceOf(authors))
                .collectList()
                .flatMap(allowances -> sql.on(database, existingRows)
                        .map(EventChanges::fact)
                        .all()
                        .collect(() -> new WritePlan(allowances), (plan, fact) -> fact.accept(plan)));
    }

    private static Consumer<WritePlan> fact(Readable row) {
        String fact = Rows.text(row, "fact");
        if (fact.equals("stored")) {
            Id id = Rows.id(row);
            return plan -> plan.addStored(id);
        }
        UUID key = requireNonNull(row.get("key", UUID.class));
        long time = Rows.number(row, "time");
        if (fact.equals("tombstone")) {
            return plan -> plan.addTombstone(key, time);
        }
        WritePlan.Version version = new WritePlan.Version(new Item(time, Rows.id(row)), Rows.number(row, "bytes"));
        return plan -> plan.addVersion(key, version);
    }

    /** Numbers the events in the order given, and puts each in its table. */
    private Mono<Void> append(List<PreparedEvent> events) {
        return Flux.fromIterable(events)
                .bufferUntilChanged(prepared -> Kinds.isEphemeral(prepared.event.kind()))
                .concatMap(batch -> {
                    long before = version;
                    batch.forEach(prepared -> added.add(new LoggedEvent(++version, prepared)));
                    return Kinds.isEphemeral(batch.get(0).event.kind())
                            ? withJson(INSERT_EPHEMERAL, before, batch).then()
                            : insert(before, batch);
                })
                .then();
    }

    private DatabaseClient.GenericExecuteSpec withJson(String sql, long before, List<PreparedEvent> events) {
        return database.sql(sql).bind("version", before).bind("json", ByteaArray.of(events, each -> each.json));
    }

    private Mono<Void> insert(long before, List<PreparedEvent> events) {
        sizeDelta += events.size();
        return withJson(INSERT, before, events)
                .bind("ids", ByteaArray.of(events, each -> each.event.id().toBytes()))
                .bind(
                        "pubkeys",
                        ByteaArray.of(events, each -> each.event.pubkey().toBytes()))
                .bind("times", literal(events, each -> each.event.createdAt()))
                .bind("expiries", literal(events, each -> each.event.expiresAt().orElse(null)))
                .bind("kinds", literal(events, each -> each.event.kind()))
                .bind("addresses", literal(events, each -> each.address))
                .bind("tags", literal(events, each -> '"' + each.tagKeys + '"'))
                .then();
    }

    /** Writes an array literal of values that need no escaping. The driver would look up a codec for each element. */
    private static String literal(List<PreparedEvent> events, Function<PreparedEvent, @Nullable Object> column) {
        StringJoiner array = new StringJoiner(",", "{", "}");
        for (PreparedEvent event : events) {
            array.add(Objects.toString(column.apply(event), "NULL"));
        }
        return array.toString();
    }
}
