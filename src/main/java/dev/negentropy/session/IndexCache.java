package dev.negentropy.session;

import static java.util.Objects.requireNonNullElseGet;

import dev.negentropy.access.limits.Limit;
import dev.negentropy.access.limits.Limits;
import dev.negentropy.database.AsyncSemaphore;
import dev.negentropy.database.Tenant;
import dev.negentropy.protocol.Storage;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/**
 * Keeps indexes in memory under one budget: loaded on first use, kept current from their change logs, and evicted least recently used first, beginning with those of tenants that have more than their share.
 *
 * <p>A caller is served by a refresh that <em>starts</em> after it asked, so it sees every write acknowledged before
 * then, on any replica. Callers that arrive during a refresh share the next one.
 */
@Component
public class IndexCache {

    /** Each load holds a connection to the database and a processor, and most of those are left for other work. */
    private static final int CONCURRENT_LOADS = Runtime.getRuntime().availableProcessors() > 2 ? 6 : 4;

    private final AsyncSemaphore loading = AsyncSemaphore.withShares(CONCURRENT_LOADS);

    private final IndexWork work = new IndexWork();
    private final CacheShares shares = new CacheShares();
    private final MemoryBudget budget;
    private final Counter loads;
    private final Counter evictions;

    /** Least recently leased first. */
    private final Map<IndexSource, CachedIndex> indexes = new LinkedHashMap<>();

    @Autowired
    IndexCache(Limits limits, MeterRegistry meters) {
        this(limits.indexMemoryLimit(), meters);
    }

    IndexCache(Limit memory, MeterRegistry meters) {
        this.budget = new MemoryBudget(memory);
        this.loads = meters.counter("negentropy.index.loads");
        this.evictions = meters.counter("negentropy.index.evictions");
        meters.gauge("negentropy.index.memory.used.bytes", budget, MemoryBudget::used);
        meters.gauge("negentropy.index.memory.limit.bytes", budget, MemoryBudget::limit);
    }

    /** Computes something from a current snapshot, off the event loop. */
    public <T> Mono<T> read(View view, Function<Storage, T> reader) {
        return withIndex(view.source(), (index, tenant) -> reader.apply(index.open(tenant, view.narrowing())));
    }

    <T> Mono<T> withIndex(IndexSource source, BiFunction<Index, Tenant, T> reader) {
        return Mono.deferContextual(context -> Mono.using(
                () -> lease(source, Tenant.of(context)),
                lease -> lease.index().flatMap(index -> work.run(index, tenant -> reader.apply(index, tenant)))));
    }

    IndexWork work() {
        return work;
    }

    /** Estimates the memory that leases on one source keep in use. */
    synchronized long bytesPinnedBy(List<Lease> leases) {
        List<Snapshot> pinned = leases.stream()
                .flatMap(lease -> Stream.ofNullable(lease.snapshot()))
                .distinct()
                .toList();
        long oneVersion =
                pinned.isEmpty() ? 0 : pinned.get(0).versioned().index().bytes();
        return Math.max(oneVersion, pinned.stream().mapToLong(Snapshot::charged).sum());
    }

    /** A snapshot that stays as it is, and in the budget, until it is closed. */
    public static final class Pinned implements AutoCloseable {
        private final Storage storage;
        private final Lease lease;

        private Pinned(Storage storage, Lease lease) {
            this.storage = storage;
            this.lease = lease;
        }

        public Storage storage() {
            return storage;
        }

        @Override
        public void close() {
            lease.close();
        }
    }

    /** Pins a current snapshot, for a caller that acts as the protocol's initiator. Reading an {@link Index.InDatabase} blocks. */
    public Mono<Pinned> pin(View view) {
        return Mono.deferContextual(context -> {
            Lease lease = lease(view.source(), Tenant.of(context));
            return lease.index()
                    .flatMap(index -> work.open(index, view))
                    .map(items -> new Pinned(items, lease))
                    .doOnError(error -> lease.close())
                    .doOnCancel(lease::close);
        });
    }

    /** Starts bringing an index up to date, if it is cached, so that its next caller has less to wait for. */
    public void refreshIfCached(IndexSource source) {
        CachedIndex index;
        synchronized (this) {
            index = indexes.get(source);
            if (index == null) {
                return;
            }
            index.stale = true;
        }
        nextRefresh(index).ifPresent(Refresh::start);
    }

    Lease lease(IndexSource source, Tenant tenant) {
        Lease lease = new Lease(this);
        CachedIndex index;
        synchronized (this) {
            index = requireNonNullElseGet(indexes.remove(source), () -> new CachedIndex(source, shares));
            index.useBy(tenant);
            indexes.put(source, index);
            index.waiting.add(lease);
        }
        nextRefresh(index).ifPresent(Refresh::start);
        return lease;
    }

    private synchronized Optional<Refresh> nextRefresh(CachedIndex index) {
        if (index.refreshing) {
            return Optional.empty();
        }
        if (index.waiting.isEmpty() && index.current == null) {
            indexes.remove(index.source, index);
            return Optional.empty();
        }
        return index.waiting.isEmpty() && !index.stale ? Optional.empty() : Optional.of(new Refresh(index));
    }

    private void evictUntilFree(long bytes) {
        evictUntilFree(bytes, index -> !index.isProtected());
        evictUntilFree(bytes, index -> true);
    }

    private void evictUntilFree(long bytes, Predicate<CachedIndex> eligible) {
        Iterator<CachedIndex> candidates = indexes.values().iterator();
        while (!budget.hasRoomFor(bytes) && candidates.hasNext()) {
            CachedIndex index = candidates.next();
            if (!index.refreshing && index.waiting.isEmpty() && !index.isPinned() && eligible.test(index)) {
                index.discard();
                candidates.remove();
                evictions.increment();
            }
        }
    }

    /** One run of an index's source, for the callers that were waiting when it began. */
    private final class Refresh {

        private final CachedIndex index;
        private final List<Lease> served;
        private final Tenant tenant;
        private final MemoryClaim memory = new MemoryClaim(budget.limit(), this::claim);
        private long claimed;

        Refresh(CachedIndex index) {
            this.index = index;
            this.served = List.copyOf(index.waiting);
            this.tenant = index.user();
            index.waiting.clear();
            index.stale = false;
            index.refreshing = true;
        }

        void start() {
            Mono.fromSupplier(this::known)
                    .flatMap(known -> index.source.catchUp(known, memory))
                    .onErrorComplete(this::reloadingMayFit)
                    .switchIfEmpty(Mono.defer(this::reload))
                    .contextWrite(tenant.asContext())
                    .subscribe(
                            fresh -> finish(() -> {
                                Snapshot snapshot = index.install(fresh, budget);
                                return served.stream()
                                        .map(lease -> lease.grant(snapshot))
                                        .toList();
                            }),
                            error -> finish(() -> served.stream()
                                    .map(lease -> lease.refuse(error))
                                    .toList()));
        }

        private @Nullable VersionedIndex known() {
            synchronized (IndexCache.this) {
                return index.current == null ? null : index.current.versioned();
            }
        }

        /**
         * Catching up needs memory for two versions at once. Reloading needs it for one, if the old one is not pinned,
         * and makes an index of segments if the items have outgrown the budget.
         */
        private boolean reloadingMayFit(Throwable error) {
            synchronized (IndexCache.this) {
                return MemoryBudget.isTooLarge(error)
                        || (MemoryBudget.wanted(error).isPresent() && !index.isPinned());
            }
        }

        private Mono<VersionedIndex> reload() {
            synchronized (IndexCache.this) {
                index.discard();
                releaseClaim();
            }
            return loading.run(Mono.defer(this::load)).single().doOnNext(loaded -> loads.increment());
        }

        /** A load that has begun is finished, so that a client that gives up and asks again does not start it anew. */
        private Mono<VersionedIndex> load() {
            return served.stream().allMatch(Lease::isClosed)
                    ? Mono.error(new CancellationException("No caller is waiting for the index"))
                    : index.source.load(memory);
        }

        private void claim(long bytes) {
            synchronized (IndexCache.this) {
                budget.checkPossible(claimed + bytes);
                evictUntilFree(bytes);
                if (!budget.hasRoomFor(bytes)) {
                    throw budget.busy(claimed + bytes);
                }
                budget.charge(bytes);
                claimed += bytes;
            }
        }

        private void releaseClaim() {
            budget.release(claimed);
            claimed = 0;
        }

        /** Completes the leases under the lock, and notifies their owners outside it. */
        private void finish(Supplier<List<Runnable>> settle) {
            List<Runnable> replies;
            synchronized (IndexCache.this) {
                releaseClaim();
                replies = settle.get();
                evictUntilFree(0);
                index.refreshing = false;
            }
            nextRefresh(index).ifPresent(Refresh::start);
            replies.forEach(Runnable::run);
        }
    }
}
