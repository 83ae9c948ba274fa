package dev.negentropy.relay.retention;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.database.Outages;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.protocol.Item;
import dev.negentropy.relay.store.EventLog;
import dev.negentropy.relay.store.IntakeRule;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.context.annotation.DependsOn;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.context.event.EventListener;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Service;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Erases what the retention rules no longer keep, and refuses to take it again.
 *
 * <p>It keeps no list of what it erased. A rule with a greatest age refuses by the clock, and one with a greatest count by
 * a cutoff: the newest event that it has erased. Every replica applies the rules, since doing so twice is harmless.
 */
@Service
@DependsOn("migrations")
public class RetentionRules implements IntakeRule {

    private static final Logger logger = LoggerFactory.getLogger(RetentionRules.class);

    private static final String RAISE_CUTOFF = """
            INSERT INTO retention_cutoffs AS known (rule, created_at, id) VALUES (:rule, :time, :id)
            ON CONFLICT (rule) DO UPDATE SET created_at = excluded.created_at, id = excluded.id
            WHERE (excluded.created_at, known.id) > (known.created_at, excluded.id)""";

    private final DatabaseClient database;
    private final Eraser eraser;
    private final EventLog log;
    private final Clock clock;
    private final Duration interval;
    private final List<RetentionRule> rules;
    private final Counter erased;

    /** By the rule's setting. */
    private final Map<String, Item> cutoffs = new ConcurrentHashMap<>();

    private final Disposable.Swap running = Disposables.swap();

    RetentionRules(
            DatabaseClient database,
            Eraser eraser,
            EventLog log,
            RetentionSettings settings,
            RelaySettings relay,
            Clock clock,
            MeterRegistry meters) {
        this.database = database;
        this.eraser = eraser;
        this.log = log;
        this.clock = clock;
        this.interval = settings.interval();
        this.rules = relay.enabled() ? settings.parsedRules() : List.of();
        this.erased = meters.counter("negentropy.retention.erased");
        Flux.fromIterable(rules).concatMap(this::readCutoff).blockLast();
    }

    @Override
    public void check(RequestContext context, Event event) {
        for (RetentionRule rule : rules) {
            Item cutoff = cutoffs.get(rule.setting());
            boolean tooOld = event.createdAt() < rule.keepsSince(clock.instant())
                    || (cutoff != null && Eraser.OLDEST_FIRST.compare(event.item(), cutoff) <= 0);
            if (tooOld && !Kinds.isEphemeral(event.kind()) && rule.filter().matches(event)) {
                throw new Refusal(
                                Refusal.Code.BLOCKED,
                                "The event is older than those that this relay keeps (" + rule.setting() + ")")
                        .with("setting", rule.setting());
            }
        }
    }

    /** Leaves out of a filter the time from which a rule would refuse every event that it matches. */
    public Filter narrow(Filter filter) {
        long since = filter.since();
        for (RetentionRule rule : rules) {
            if (rule.filter().covers(filter)) {
                Item cutoff = cutoffs.get(rule.setting());
                since = Math.max(
                        since, Math.max(rule.keepsSince(clock.instant()), cutoff == null ? 0 : cutoff.timestamp()));
            }
        }
        return filter.withTimes(since, filter.until());
    }

    /** Not a scheduled method, because a long pass would hold up the others, which share one thread. */
    @EventListener(ApplicationReadyEvent.class)
    void start() {
        if (!rules.isEmpty()) {
            running.update(applyAll().then(Mono.delay(interval)).repeat().subscribe());
        }
    }

    @EventListener(ContextClosedEvent.class)
    void stop() {
        running.dispose();
    }

    /** Applies each rule once. One that fails is tried again in the next pass. */
    public Mono<Void> applyAll() {
        return Flux.fromIterable(rules)
                .concatMap(rule -> apply(rule)
                        .doOnNext(count -> erased.increment((double) count))
                        .onErrorResume(error -> {
                            if (!Outages.caused(error)) {
                                logger.error("The retention rule {} failed", rule.setting(), error);
                            }
                            return Mono.empty();
                        }))
                .then();
    }

    private Flux<Long> apply(RetentionRule rule) {
        return log.head()
                .map(head -> head.position().version())
                .flatMapMany(version -> eraseByAge(rule, version).concatWith(eraseByCount(rule, version)));
    }

    private Flux<Long> eraseByAge(RetentionRule rule, long version) {
        Filter filter = rule.filter();
        Filter old = filter.withTimes(filter.since(), Math.min(filter.until(), rule.keepsSince(clock.instant()) - 1));
        return rule.maxAge().isEmpty()
                ? Flux.empty()
                : eraser.erase(new Eraser.Job(old, version, null, false), () -> true);
    }

    /** The cutoff is saved first, so that nothing comes back while the rest is erased, or after a failure. */
    private Flux<Long> eraseByCount(RetentionRule rule, long version) {
        return Mono.justOrEmpty(rule.maxCount())
                .delayUntil(count -> readCutoff(rule))
                .flatMap(count -> eraser.newestAfter(rule.filter(), count))
                .delayUntil(newest -> raiseCutoff(rule, newest).then(readCutoff(rule)))
                .flatMapMany(newest -> eraser.erase(new Eraser.Job(rule.filter(), version, newest, false), () -> true));
    }

    private Mono<Void> raiseCutoff(RetentionRule rule, Item newest) {
        return database.sql(RAISE_CUTOFF)
                .bind("rule", rule.key().toBytes())
                .bind("time", newest.timestamp())
                .bind("id", newest.id().toBytes())
                .then();
    }

    private Mono<Void> readCutoff(RetentionRule rule) {
        return database.sql("SELECT created_at, id FROM retention_cutoffs WHERE rule = :rule")
                .bind("rule", rule.key().toBytes())
                .map(Eraser::item)
                .one()
                .doOnNext(cutoff -> cutoffs.put(rule.setting(), cutoff))
                .then();
    }
}
