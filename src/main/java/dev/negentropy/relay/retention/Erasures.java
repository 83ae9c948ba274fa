package dev.negentropy.relay.retention;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.rules.AuditLog;
import dev.negentropy.database.Transactions;
import dev.negentropy.nostr.Anchor;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.FilterJson;
import dev.negentropy.relay.search.SearchIndex;
import dev.negentropy.relay.store.EventLog;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Erases events at an admin's request. The audit log gets one entry before anything is erased, and one at the end. */
@Service
public class Erasures {

    private static final String AUDIT_KIND = "events";

    private final Eraser eraser;
    private final EventLog log;
    private final SearchIndex search;
    private final AuditLog audit;
    private final Transactions transactions;
    private final Clock clock;

    Erasures(Eraser eraser, EventLog log, SearchIndex search, AuditLog audit, Transactions transactions, Clock clock) {
        this.eraser = eraser;
        this.log = log;
        this.search = search;
        this.audit = audit;
        this.transactions = transactions;
        this.clock = clock;
    }

    /** Emits how many events {@link #erase} would erase now. */
    public Mono<Long> count(List<Filter> filters) {
        return checkSearches(filters).then(eraser.count(search.narrow(filters)));
    }

    /** Tells whether a filter names nothing, and spans all time so far. */
    public boolean matchesEverything(Filter filter) {
        return filter.anchor() instanceof Anchor.None
                && filter.search() == null
                && filter.since() == 0
                && filter.until() >= clock.instant().getEpochSecond();
    }

    /**
     * Emits the number erased. If the caller leaves, it stops after the batch in progress.
     *
     * @param block whether the events are refused from then on
     */
    public Mono<Long> erase(RequestContext actor, List<Filter> filters, boolean block) {
        return Mono.defer(() -> {
            Run run = new Run(actor, filters, block);
            // Cached, so that the caller's leaving cancels neither a commit nor the last entry of the audit log.
            return checkSearches(filters).then(run.start().cache()).doOnCancel(run::stop);
        });
    }

    private Mono<Void> checkSearches(List<Filter> filters) {
        return search.kinds().isEmpty() && filters.stream().anyMatch(filter -> filter.search() != null)
                ? Mono.error(Refusal.invalid("search", "No kind is searchable (negentropy.relay.search-kinds)"))
                : search.requireComplete(filters);
    }

    private final class Run {

        private final String id = UUID.randomUUID().toString();
        private final RequestContext actor;
        private final List<Filter> filters;
        private final boolean block;
        private final AtomicLong deleted = new AtomicLong();
        private volatile boolean stopped;

        Run(RequestContext actor, List<Filter> filters, boolean block) {
            this.actor = actor;
            this.filters = filters;
            this.block = block;
        }

        Mono<Long> start() {
            Mono<Long> erasing = log.head()
                    .flatMapMany(head -> Flux.fromIterable(search.narrow(filters))
                            .concatMap(filter -> eraser.erase(
                                    new Eraser.Job(filter, head.position().version(), null, block), () -> !stopped)))
                    .doOnNext(deleted::addAndGet)
                    .then(Mono.defer(() -> recordEnd(!stopped)))
                    .then(Mono.fromSupplier(deleted::get))
                    .onErrorResume(error -> recordEnd(false).onErrorComplete().then(Mono.error(failure(error))));
            return record(
                            "erase",
                            Map.of(
                                    "filters",
                                    filters.stream().map(FilterJson::write).toList(),
                                    "block",
                                    block))
                    .then(erasing);
        }

        void stop() {
            stopped = true;
        }

        private Mono<Void> recordEnd(boolean complete) {
            return record("erased", Map.of("deleted", deleted.get(), "complete", complete));
        }

        private Mono<Void> record(String action, Map<String, Object> detail) {
            return transactions.write(audit.record(actor, action, AUDIT_KIND, id, detail));
        }

        private Refusal failure(Throwable error) {
            Refusal cause = Refusal.of(error);
            return new Refusal(
                    cause.code(),
                    "Erasing stopped after " + deleted.get() + " events, and the same request erases the rest. "
                            + cause.reason());
        }
    }
}
