package dev.negentropy.access.rules;

import static java.util.Objects.requireNonNull;

import dev.negentropy.access.RequestContext;
import dev.negentropy.database.Notifications;
import dev.negentropy.database.Rows;
import dev.negentropy.database.SharedRun;
import dev.negentropy.database.Transactions;
import jakarta.annotation.PreDestroy;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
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
 * Stores what admins manage in the table {@code rules}, and caches it in memory for the policies to read. The cache is
 * updated from the audit log.
 */
@Component
@DependsOn("migrations")
public class RuleStore {

    private static final String TOPIC = "rules";

    private static final String HEAD = "SELECT seq, at FROM audit_log ORDER BY seq DESC LIMIT 1";

    private static final String CHANGED = """
            SELECT kind, key, (SELECT value FROM rules WHERE rules.kind = changed.kind AND rules.key = changed.key) AS value
            FROM (SELECT DISTINCT kind, key FROM audit_log WHERE seq > :seq) AS changed""";

    private final DatabaseClient database;
    private final Transactions transactions;
    private final AuditLog audit;
    private final Notifications notifications;
    private final Map<String, RuleRegistry<?>> registries = new ConcurrentHashMap<>();
    private final SharedRun<Void> refreshing = new SharedRun<>(Mono.defer(this::catchUp));
    private final AtomicLong version = new AtomicLong();
    private final Disposable.Swap following = Disposables.swap();
    private volatile Head position;

    /** The last entry of the audit log. A restore or a failover may give its number to another, but not its time. */
    private record Head(long seq, Instant at) {
        static final Head EMPTY = new Head(0, Instant.EPOCH);
    }

    private record Row(String kind, String key, @Nullable String value) {}

    /**
     * The rows that bring the cache up to a head of the log.
     *
     * @param wholeKinds the kinds whose rules are all in {@code rows}, so that any other cached ones must be dropped
     */
    private record Update(Head head, List<Row> rows, Set<String> wholeKinds) {}

    RuleStore(DatabaseClient database, Transactions transactions, AuditLog audit, Notifications notifications) {
        this.database = database;
        this.transactions = transactions;
        this.audit = audit;
        this.notifications = notifications;
        this.position = requireNonNull(head().block());
    }

    /** Loads the rules of one kind, and keeps them current. It blocks, so call it only during start-up. */
    public <T> RuleRegistry<T> registry(String kind, Function<JsonNode, T> decoder) {
        RuleRegistry<T> registry = new RuleRegistry<>(this, kind, decoder);
        registries.put(kind, registry);
        apply(requireNonNull(read(position, Set.of(kind)).block()));
        return registry;
    }

    /** Completes once the cache has every change that any replica acknowledged before subscription. */
    public Mono<Void> refresh() {
        return refreshing.run();
    }

    /** Returns the number of the last audit log entry that the cache reflects. */
    public long seq() {
        return position.seq();
    }

    /** Returns a number that rises whenever a rule changes. */
    public long version() {
        return version.get();
    }

    /** Runs a statement on one rule, and audits any change. Emits whether there was one, after the cache has it. */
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
    public static String toJson(Object value) {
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
        return head().filter(head -> !head.equals(known))
                .flatMap(head -> read(known, Set.of()))
                .doOnNext(this::apply)
                .then();
    }

    /**
     * Reads what has changed since an entry, and all the rules of some kinds. If the log has lost that entry, it reads
     * every rule. It uses one snapshot, so that the cache holds nothing newer than its head: the loss of such a change
     * would go unnoticed.
     */
    private Mono<Update> read(Head known, Set<String> newKinds) {
        return transactions.snapshot(head().flatMap(head -> isInLog(known).flatMap(continues -> {
            Set<String> wholeKinds = continues ? newKinds : Set.copyOf(registries.keySet());
            Flux<Row> changed = continues ? rows(database.sql(CHANGED).bind("seq", known.seq())) : Flux.empty();
            return changed.concatWith(Flux.fromIterable(wholeKinds).concatMap(this::allOfKind))
                    .collectList()
                    .map(rows -> new Update(head, rows, wholeKinds));
        })));
    }

    private void apply(Update update) {
        for (Row row : update.rows()) {
            RuleRegistry<?> registry = registries.get(row.kind());
            if (registry != null) {
                registry.update(row.key(), row.value());
            }
        }
        for (String kind : update.wholeKinds()) {
            requireNonNull(registries.get(kind))
                    .retain(update.rows().stream()
                            .filter(row -> row.kind().equals(kind))
                            .map(Row::key)
                            .collect(Collectors.toSet()));
        }
        position = update.head();
        version.incrementAndGet();
    }

    private Mono<Head> head() {
        return database.sql(HEAD)
                .map(row -> new Head(Rows.number(row, "seq"), requireNonNull(row.get("at", Instant.class))))
                .one()
                .defaultIfEmpty(Head.EMPTY);
    }

    private Mono<Boolean> isInLog(Head entry) {
        return entry.equals(Head.EMPTY)
                ? Mono.just(true)
                : database.sql("SELECT seq FROM audit_log WHERE seq = :seq AND at = :at")
                        .bind("seq", entry.seq())
                        .bind("at", entry.at())
                        .fetch()
                        .one()
                        .hasElement();
    }

    private Flux<Row> allOfKind(String kind) {
        return rows(database.sql("SELECT kind, key, value FROM rules WHERE kind = :kind")
                .bind("kind", kind));
    }

    private static Flux<Row> rows(DatabaseClient.GenericExecuteSpec query) {
        return query.map(row -> new Row(Rows.text(row, "kind"), Rows.text(row, "key"), row.get("value", String.class)))
                .all();
    }
}
