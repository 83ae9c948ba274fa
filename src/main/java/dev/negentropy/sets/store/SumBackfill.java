package dev.negentropy.sets.store;

import dev.negentropy.database.AsyncSemaphore;
import dev.negentropy.database.Outages;
import dev.negentropy.database.Transactions;
import java.util.concurrent.TimeUnit;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Gives sums to the large sets that an older release wrote. Their records are read in a snapshot, so writers do not wait. */
@Component
class SumBackfill {

    private final SetTable sets;
    private final SumTables tables;
    private final StoredSums sums;
    private final Transactions transactions;
    private final AsyncSemaphore oneAtATime = new AsyncSemaphore(1);

    SumBackfill(SetTable sets, SumTables tables, StoredSums sums, Transactions transactions) {
        this.sets = sets;
        this.tables = tables;
        this.sums = sums;
        this.transactions = transactions;
    }

    /** With a fixed delay, a long backfill would block the one thread that all scheduled methods share. */
    @Scheduled(initialDelay = 2, fixedRate = 60, timeUnit = TimeUnit.SECONDS)
    Mono<Void> run() {
        return oneAtATime
                .run(tables.orphans()
                        .flatMapIterable(ids -> ids)
                        .concatMap(tables::delete)
                        .then(tables.behind(sums.smallestSet()))
                        .flatMapIterable(names -> names)
                        .concatMap(name -> buildIfAbsent(name).then(catchUp(name)))
                        .then())
                .onErrorComplete(Outages::caused);
    }

    private Mono<Void> buildIfAbsent(String name) {
        return transactions.snapshot(sets.find(name)
                .filterWhen(set -> tables.position(set.id()).hasElement().map(found -> !found))
                .flatMap(sums::build));
    }

    private Mono<Void> catchUp(String name) {
        return transactions.write(sets.lock(name).flatMap(sums::catchUp)).then();
    }
}
