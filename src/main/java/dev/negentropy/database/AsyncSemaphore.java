package dev.negentropy.database;

import static java.util.Objects.requireNonNullElseGet;

import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

/**
 * A non-blocking semaphore that is fair among {@linkplain Tenant tenants}. Each tenant's work waits in order, holding
 * neither a thread nor a connection, and the tenants take turns.
 */
public final class AsyncSemaphore {

    private final long capacity;
    private final boolean hasShares;

    /** The tenants that hold permits or wait for some. */
    private final Map<Tenant, Account> accounts = new HashMap<>();

    /** The tenants that wait, in the order of their turns. */
    private final Set<Account> turns = new LinkedHashSet<>();

    private long used;
    private long usedByAnonymous;
    private boolean draining;

    /** Creates a semaphore of which one tenant may hold all. */
    public AsyncSemaphore(long capacity) {
        this(capacity, false);
    }

    private AsyncSemaphore(long capacity, boolean hasShares) {
        this.capacity = capacity;
        this.hasShares = hasShares;
    }

    /**
     * Creates a semaphore that keeps permits free for the next tenant. A tenant gets more only while it would hold no
     * more than is free: half if it is alone, and a third each if there are two. Anonymous tenants together get three
     * quarters.
     */
    public static AsyncSemaphore withShares(long capacity) {
        return new AsyncSemaphore(capacity, true);
    }

    /** Creates a semaphore with shares for work that keeps a processor busy. A lone tenant gets one permit for each. */
    public static AsyncSemaphore forProcessors() {
        return withShares(2L * Math.max(2, Runtime.getRuntime().availableProcessors()));
    }

    public <T> Mono<T> run(Mono<T> work) {
        return run(1, work);
    }

    /** Runs work while holding some permits. Work that asks for more than the capacity runs alone. */
    public <T> Mono<T> run(long permits, Mono<T> work) {
        return Mono.deferContextual(context -> Mono.using(
                () -> request(Tenant.of(context), permits),
                permit -> permit.granted().then(work),
                Permit::dispose));
    }

    /**
     * Runs a computation on the parallel scheduler, whose own queues are first come, first served. It waits for demand
     * before it takes a permit, so that a slow reader holds none.
     */
    public <T> Mono<T> compute(Callable<T> work) {
        return Rows.onDemand(run(Mono.fromCallable(work).subscribeOn(Schedulers.parallel())));
    }

    /** Holds one permit until a stream ends. */
    public <T> Flux<T> stream(Flux<T> work) {
        return Flux.deferContextual(context -> Flux.using(
                () -> request(Tenant.of(context), 1), permit -> permit.granted().thenMany(work), Permit::dispose));
    }

    /** Completes once all of the subscribing tenant's work that is waiting now has started. */
    public Mono<Void> awaitQueued() {
        return Mono.deferContextual(context -> isWaiting(Tenant.of(context)) ? run(0, Mono.empty()) : Mono.empty());
    }

    /** Joins the tenant's queue. The result must be disposed, whether or not it has been granted. */
    public Permit request(Tenant tenant, long permits) {
        Permit permit;
        synchronized (this) {
            Account account = accounts.computeIfAbsent(tenant, Account::new);
            permit = new Permit(account, Math.min(permits, capacity));
            account.waiting.add(permit);
            turns.add(account);
        }
        drain();
        return permit;
    }

    /** Takes permits only if that needs no waiting. Do not mix it with the methods that wait, which it would overtake. */
    public synchronized Optional<Disposable> tryAcquire(Tenant tenant, long permits) {
        Account account = requireNonNullElseGet(accounts.get(tenant), () -> new Account(tenant));
        if (permits > capacity - used || !isWithinShare(account, permits)) {
            return Optional.empty();
        }
        accounts.put(tenant, account);
        charge(account, permits);
        return Optional.of(new Permit(account, permits));
    }

    public synchronized boolean isHeldBy(Tenant tenant) {
        Account account = accounts.get(tenant);
        return account != null && account.held > 0;
    }

    /** Counts the waiting requests of all tenants. */
    public synchronized int waiting() {
        return turns.stream().mapToInt(account -> account.waiting.size()).sum();
    }

    private synchronized boolean isWaiting(Tenant tenant) {
        return turns.contains(accounts.get(tenant));
    }

    /** Only one thread at a time starts waiters, in a loop, so work that completes synchronously does not deepen the stack. */
    private void drain() {
        for (Permit next = nextToStart(false); next != null; next = nextToStart(true)) {
            next.grant.emitEmpty(Sinks.EmitFailureHandler.FAIL_FAST);
        }
    }

    private synchronized @Nullable Permit nextToStart(boolean isDrainingThread) {
        if (draining && !isDrainingThread) {
            return null;
        }
        Permit next = nextInTurn();
        // If it does not fit, all wait. Otherwise small requests could overtake a large one for ever.
        draining = next != null && next.permits <= capacity - used;
        if (next == null || !draining) {
            return null;
        }
        Account account = next.account;
        account.waiting.remove(next);
        charge(account, next.permits);
        turns.remove(account);
        if (!account.waiting.isEmpty()) {
            turns.add(account);
        }
        return next;
    }

    private @Nullable Permit nextInTurn() {
        for (Account account : turns) {
            Permit first = account.waiting.iterator().next();
            if (isWithinShare(account, first.permits)) {
                return first;
            }
        }
        return null;
    }

    private boolean isWithinShare(Account account, long permits) {
        if (!hasShares || permits == 0 || account.tenant.equals(Tenant.SERVICE)) {
            return true;
        }
        long free = capacity - used;
        if (account.tenant.anonymous() && usedByAnonymous > 0) {
            long leftToAnonymous = capacity - capacity / 4 - usedByAnonymous;
            if (permits > leftToAnonymous) {
                return false;
            }
            free = Math.min(free, leftToAnonymous);
        }
        return account.held == 0 || account.held + permits <= free;
    }

    private void charge(Account account, long permits) {
        account.held += permits;
        used += permits;
        if (account.tenant.anonymous()) {
            usedByAnonymous += permits;
        }
    }

    private synchronized void release(Permit permit) {
        if (permit.released) {
            return;
        }
        permit.released = true;
        Account account = permit.account;
        if (!account.waiting.remove(permit)) {
            charge(account, -permit.permits);
        }
        if (account.waiting.isEmpty()) {
            turns.remove(account);
            if (account.held == 0) {
                accounts.remove(account.tenant, account);
            }
        }
    }

    /** One request for permits. Disposing it releases them, or leaves the queue, and may be repeated. */
    public final class Permit implements Disposable {

        private final Sinks.Empty<Void> grant = Sinks.empty();
        private final Account account;
        private final long permits;
        private boolean released;

        private Permit(Account account, long permits) {
            this.account = account;
            this.permits = permits;
        }

        public Mono<Void> granted() {
            return grant.asMono();
        }

        @Override
        public void dispose() {
            release(this);
            drain();
        }
    }

    private static final class Account {

        final Tenant tenant;
        final Set<Permit> waiting = new LinkedHashSet<>();
        long held;

        Account(Tenant tenant) {
            this.tenant = tenant;
        }
    }
}
