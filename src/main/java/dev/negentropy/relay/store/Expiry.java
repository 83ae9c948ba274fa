package dev.negentropy.relay.store;

import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.database.Outages;
import java.time.Clock;
import java.util.concurrent.TimeUnit;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Removes events once they expire (NIP-40). Queries hide them sooner, but indexes follow only removals. */
@Component
class Expiry {

    private static final int BATCH = 5000;

    private final EventLog log;
    private final EventTransactions transactions;
    private final RelaySettings settings;
    private final Clock clock;

    Expiry(EventLog log, EventTransactions transactions, RelaySettings settings, Clock clock) {
        this.log = log;
        this.transactions = transactions;
        this.settings = settings;
        this.clock = clock;
    }

    /** Emits a head of the log at which nothing is stored that had expired at subscription. */
    Mono<EventLog.Head> headAfterPurge() {
        return Mono.defer(() -> purge(clock.instant().getEpochSecond()));
    }

    @Scheduled(initialDelay = 5, fixedDelay = 5, timeUnit = TimeUnit.SECONDS)
    Mono<Void> purgePeriodically() {
        return settings.enabled() ? headAfterPurge().then().onErrorComplete(Outages::caused) : Mono.empty();
    }

    private Mono<EventLog.Head> purge(long now) {
        Mono<Long> batch = transactions.run(changes -> changes.remove(sql ->
                "SELECT seq FROM events WHERE expires_at <= " + sql.bind(now) + " ORDER BY expires_at LIMIT " + BATCH));
        return log.head()
                .flatMap(head -> head.nextExpiry() > now
                        ? Mono.just(head)
                        : batch.expand(removed -> removed == BATCH ? batch : Mono.empty())
                                .then(log.head()));
    }
}
