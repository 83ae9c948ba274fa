package dev.negentropy.access.rules;

import static java.util.Objects.requireNonNull;

import dev.negentropy.access.RequestContext;
import dev.negentropy.database.Page;
import java.util.Collections;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The rules of one kind, by key. Reads come from memory. Each change is audited, and reaches every replica. */
public final class RuleRegistry<T> {

    private static final String INSERT =
            "INSERT INTO rules (kind, key, value) VALUES (:kind, :key, :value) ON CONFLICT (kind, key) ";

    private final RuleStore store;
    private final String kind;
    private final Function<JsonNode, T> decoder;
    private final ConcurrentNavigableMap<String, T> rules = new ConcurrentSkipListMap<>();
    private final AtomicLong version = new AtomicLong();

    RuleRegistry(RuleStore store, String kind, Function<JsonNode, T> decoder) {
        this.store = store;
        this.kind = kind;
        this.decoder = decoder;
    }

    /** Returns a live view, in order of key. */
    public NavigableMap<String, T> all() {
        return Collections.unmodifiableNavigableMap(rules);
    }

    public Optional<T> find(String key) {
        return Optional.ofNullable(rules.get(key));
    }

    /** Lists the matching rules after a key, including every change that any replica has acknowledged. */
    public Mono<Page<T>> list(String after, int limit, Predicate<T> wanted) {
        return store.refresh()
                .then(Mono.fromSupplier(() -> Page.of(
                        rules.tailMap(after, false).values().stream()
                                .filter(wanted)
                                .limit(limit + 1L)
                                .toList(),
                        limit)));
    }

    /** Returns a cached value that is computed from the rules, and recomputed after they change. */
    public <V> Supplier<V> derived(Function<NavigableMap<String, T>, V> computation) {
        record Computed<V>(long version, V value) {}
        AtomicReference<Computed<V>> latest =
                new AtomicReference<>(new Computed<>(version.get(), computation.apply(all())));
        return () -> {
            long current = version.get();
            Computed<V> computed = requireNonNull(latest.get());
            if (computed.version() != current) {
                computed = new Computed<>(current, computation.apply(all()));
                latest.set(computed);
            }
            return computed.value();
        };
    }

    /** Stores a value as JSON, and emits whether that changed anything. The detail goes to the audit log. */
    public Mono<Boolean> put(RequestContext actor, String key, Object value, Object detail) {
        return write(
                actor, key, value, detail, "DO UPDATE SET value = excluded.value WHERE rules.value <> excluded.value");
    }

    public Mono<Boolean> putIfAbsent(RequestContext actor, String key, Object value, Object detail) {
        return write(actor, key, value, detail, "DO NOTHING");
    }

    /** Emits whether there was such a rule. */
    public Mono<Boolean> remove(RequestContext actor, String key) {
        return store.refresh()
                .then(Mono.defer(() -> rules.containsKey(key)
                        ? store.change(
                                actor,
                                "remove",
                                kind,
                                key,
                                Map.of(),
                                store.database().sql("DELETE FROM rules WHERE kind = :kind AND key = :key"))
                        : Mono.just(false)));
    }

    void update(String key, @Nullable String json) {
        if (json == null) {
            rules.remove(key);
        } else {
            rules.put(key, decoder.apply(JsonMapper.shared().readTree(json)));
        }
        version.incrementAndGet();
    }

    void retain(Set<String> keys) {
        rules.keySet().retainAll(keys);
        version.incrementAndGet();
    }

    private Mono<Boolean> write(RequestContext actor, String key, Object value, Object detail, String onConflict) {
        return store.change(
                actor,
                "put",
                kind,
                key,
                detail,
                store.database().sql(INSERT + onConflict).bind("value", RuleStore.toJson(value)));
    }
}
