package dev.negentropy.sets.store;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import dev.negentropy.access.RequestContext;
import dev.negentropy.database.AsyncSemaphore;
import dev.negentropy.database.LogPosition;
import dev.negentropy.database.Notifications;
import dev.negentropy.database.Transactions;
import java.util.function.Function;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Runs every write to a set: in a transaction that holds the set's row, announced once committed. */
@Component
public class SetLocks {

    private final SetTable sets;
    private final Transactions transactions;
    private final Notifications notifications;
    private final UserQuotas quotas;

    /** Writers of a busy set wait here. Waiting for its row, they could take every connection in the pool. */
    private final LoadingCache<SetName, AsyncSemaphore> queues =
            Caffeine.newBuilder().weakValues().executor(Runnable::run).build(name -> new AsyncSemaphore(1));

    /** A set whose row this transaction holds, and whether it made it. */
    public record Locked(SetRow row, boolean created) {}

    SetLocks(SetTable sets, Transactions transactions, Notifications notifications, UserQuotas quotas) {
        this.sets = sets;
        this.transactions = transactions;
        this.notifications = notifications;
        this.quotas = quotas;
    }

    public <T> Mono<T> withExisting(RequestContext context, SetName name, Function<SetRow, Mono<T>> work) {
        return write(
                name,
                sets.lock(name.text())
                        .switchIfEmpty(Mono.error(name::notFound))
                        .flatMap(row -> withinQuota(context, new Locked(row, false), work.apply(row))));
    }

    public <T> Mono<T> creatingIfAbsent(RequestContext context, SetName name, Function<Locked, Mono<T>> work) {
        return write(name, lockOrCreate(name).flatMap(set -> withinQuota(context, set, work.apply(set))));
    }

    /** Both steps come up empty if another replica creates the set between them. */
    private Mono<Locked> lockOrCreate(SetName name) {
        return sets.lock(name.text())
                .map(row -> new Locked(row, false))
                .switchIfEmpty(Mono.defer(
                        () -> sets.create(name.text(), LogPosition.newMark()).map(row -> new Locked(row, true))))
                .switchIfEmpty(Mono.defer(() -> lockOrCreate(name)));
    }

    private <T> Mono<T> withinQuota(RequestContext context, Locked set, Mono<T> work) {
        return work.singleOptional()
                .delayUntil(result -> quotas.check(context, set.row(), set.created()))
                .flatMap(Mono::justOrEmpty);
    }

    private <T> Mono<T> write(SetName name, Mono<T> work) {
        return queues.get(name)
                .run(transactions.write(work))
                .doOnSuccess(result -> notifications.publish(name.topic()));
    }
}
