package dev.negentropy.access;

import static java.util.Objects.requireNonNull;

import dev.negentropy.database.Notifications;
import dev.negentropy.database.Rows;
import dev.negentropy.database.SharedRun;
import dev.negentropy.database.Transactions;
import jakarta.annotation.PreDestroy;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.context.annotation.DependsOn;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.context.event.EventListener;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import tools.jackson.core.json.JsonWriteFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * Keeps what admins manage in the table {@code rules}, and a copy of it in memory, which is what policies read. The copy
 * follows the audit log.
 */
@Component
@DependsOn("migrations")
public class RuleStore {

    private static final String TOPIC = "rules";

    /** A restart or a restore may have taken the log back, so after either everything is read again. */
    private static final String HEAD = """
            SELECT coalesce((SELECT max(seq) FROM audit_log), 0) AS seq, pg_postmaster_start_time()::text || 'audit_log'::regclass::oid AS identity""";

    private static final String CHANGED = """
            SELECT kind, key, (SELECT value FROM rules WHERE rules.kind = changed.kind AND rules.key = changed.key) AS value
            FROM (SELECT DISTINCT kind, key FROM audit_log WHERE seq > :seq) AS changed""";

    private final DatabaseClient database;
    private final Transactions transactions;
    private final AuditLog audit;
    private final Notifications notifications;
    private final Map<String, Registry<?>> registries = new ConcurrentHashMap<>();
    private final SharedRun<Void> refreshing = new SharedRun<>(Mono.defer(this::catchUp));
    private final AtomicLong version = new AtomicLong();
    private final Disposable.Swap following = Disposables.swap();
    private volatile Head position;

    private record Head(String identity, long seq) {}

    private record Row(String kind, String key, @Nullable String value) {}

    RuleStore(DatabaseClient database, Transactions transactions, AuditLog audit, Notifications notifications) {
        this.database = database;
        this.transactions = transactions;
        this.audit = audit;
        this.notifications = notifications;
        this.position = requireNonNull(head().block());
    }

    /** Loads the rules of one kind, which are current from then on. It blocks, and is for start-up. */
    public <T> Registry<T> registry(String kind, Function<JsonNode, T> decoder) {
        Registry<T> registry = new Registry<>(this, kind, decoder);
        registries.put(kind, registry);
        reload(kind, registry).block();
        return registry;
    }

    /** Completes once memory holds every change that was acknowledged, by any replica, before subscription. */
    public Mono<Void> refresh() {
        return refreshing.run();
    }

    /** Returns the last entry of the audit log that memory reflects. */
    public long seq() {
        return position.seq();
    }

    /** Returns a number that rises whenever a rule changes. */
    long version() {
        return version.get();
    }

    /** Runs a statement on one rule and, if that changes it, audits it. Emits whether it did, once memory has it. */
    Mono<Boolean> change(
            RequestContext actor,
            String action,
            String kind,
            String key,
            Object detail,
            DatabaseClient.GenericExecuteSpec statement) {
        Mono<Boolean> changing = audit.lock()
                .then(statement.bind("kind", kind).bind("key", key).fetch().rowsUpdated())
                .map(rows -> rows > 0)
                .delayUntil(changed -> changed ? audit.record(actor, action, kind, key, detail) : Mono.empty());
        return transactions
                .write(changing)
                .doOnNext(changed -> notifications.publishToOthers(TOPIC))
                .delayUntil(changed -> refresh());
    }

    DatabaseClient database() {
        return database;
    }

    /** Escapes all but ASCII, so that any text survives a {@code text} column. */
    static String toJson(Object value) {
        return JsonMapper.shared()
                .writer()
                .with(JsonWriteFeature.ESCAPE_NON_ASCII)
                .writeValueAsString(value);
    }

    @EventListener(ContextRefreshedEvent.class)
    void follow() {
        following.update(notifications.follow(TOPIC, this::refresh));
    }

    @PreDestroy
    void stopFollowing() {
        following.dispose();
    }

    private Mono<Void> catchUp() {
        Head known = position;
        return head().filter(head -> !head.equals(known)).flatMap(head -> {
            boolean continues = head.identity().equals(known.identity()) && head.seq() > known.seq();
            Mono<Void> reading = continues
                    ? rows(database.sql(CHANGED).bind("seq", known.seq()))
                            .doOnNext(this::apply)
                            .then()
                    : Flux.fromIterable(registries.entrySet())
                            .concatMap(entry -> reload(entry.getKey(), entry.getValue()))
                            .then();
            return reading.doOnSuccess(done -> {
                position = head;
                version.incrementAndGet();
            });
        });
    }

    private void apply(Row row) {
        Registry<?> registry = registries.get(row.kind());
        if (registry != null) {
            registry.update(row.key(), row.value());
        }
    }

    private Mono<Void> reload(String kind, Registry<?> registry) {
        return rows(database.sql("SELECT kind, key, value FROM rules WHERE kind = :kind")
                        .bind("kind", kind))
                .doOnNext(this::apply)
                .map(Row::key)
                .collect(Collectors.toSet())
                .doOnNext(registry::retain)
                .then();
    }

    private Mono<Head> head() {
        return database.sql(HEAD)
                .map(row -> new Head(Rows.text(row, "identity"), Rows.number(row, "seq")))
                .one();
    }

    private static Flux<Row> rows(DatabaseClient.GenericExecuteSpec query) {
        return query.map(row -> new Row(Rows.text(row, "kind"), Rows.text(row, "key"), row.get("value", String.class)))
                .all();
    }
}
