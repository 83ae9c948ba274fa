package dev.negentropy.peers;

import static java.util.Objects.requireNonNull;

import dev.negentropy.database.Notifications;
import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.PeerStatus;
import dev.negentropy.peers.runs.RunTable;
import dev.negentropy.peers.runs.StatusTable;
import dev.negentropy.peers.runs.SyncSettings;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.SmartLifecycle;
import org.springframework.stereotype.Component;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * Keeps one worker running for each peer whose lease this replica holds. A replica that dies stops renewing its leases,
 * and another takes them.
 */
@Component
class WorkerSupervisor implements SmartLifecycle {

    static final String TOPIC = "peers";

    private static final Logger log = LoggerFactory.getLogger(WorkerSupervisor.class);
    private static final Duration TICK = Duration.ofSeconds(1);
    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(10);

    private final PeerDirectory directory;
    private final SyncSettings settings;
    private final RunTable runs;
    private final StatusTable statuses;
    private final Synchronizer.Factory synchronizers;
    private final Notifications notifications;
    private final MeterRegistry registry;

    // Only one tick runs at a time.
    private final Map<String, PeerWorker> workers = new ConcurrentHashMap<>();
    private final Map<String, PeerMeters> meters = new HashMap<>();
    private long renewedAt = System.nanoTime();

    private volatile @Nullable Disposable ticking;

    WorkerSupervisor(
            PeerDirectory directory,
            SyncSettings settings,
            RunTable runs,
            StatusTable statuses,
            Synchronizer.Factory synchronizers,
            Notifications notifications,
            MeterRegistry registry) {
        this.directory = directory;
        this.settings = settings;
        this.runs = runs;
        this.statuses = statuses;
        this.synchronizers = synchronizers;
        this.notifications = notifications;
        this.registry = registry;
    }

    @Override
    public void start() {
        ticking = Flux.merge(1, Flux.interval(TICK).onBackpressureLatest(), notifications.wakeUps(TOPIC))
                .publishOn(Schedulers.boundedElastic(), 1)
                .subscribe(signal -> tick());
    }

    @Override
    public void stop() {
        Disposable subscription = ticking;
        synchronized (this) {
            ticking = null;
            workers.values().forEach(worker -> worker.stop("The service is stopping"));
        }
        if (subscription != null) {
            subscription.dispose();
        }
        if (!workers.isEmpty()) {
            Flux.interval(Duration.ofMillis(20))
                    .filter(tick -> workers.values().stream().allMatch(PeerWorker::hasEnded))
                    .next()
                    .then(statuses.release())
                    .timeout(STOP_TIMEOUT)
                    .onErrorComplete()
                    .block();
        }
    }

    @Override
    public boolean isRunning() {
        return ticking != null;
    }

    private synchronized void tick() {
        if (!isRunning()) {
            return;
        }
        Map<String, Peer> peers = directory.all();
        // A worker must have stopped before its lease expires, or two replicas could work for one peer.
        Duration timeout = settings.lease().dividedBy(3);
        try {
            long started = System.nanoTime();
            Set<String> leased = peers.isEmpty()
                    ? Set.of()
                    : requireNonNull(statuses.lease(peers.keySet())
                            .collect(Collectors.toSet())
                            .block(timeout));
            renewedAt = started;
            updateGauges(peers, timeout);
            startAndStopWorkers(peers, leased);
            if (!workers.isEmpty()) {
                forwardRequests().block(timeout);
            }
        } catch (RuntimeException e) {
            log.debug("The peers' leases could not be renewed: {}", e.toString());
            if (System.nanoTime() - renewedAt > timeout.toNanos()) {
                workers.values().forEach(worker -> worker.stop("The database is unavailable"));
            }
        }
    }

    private void startAndStopWorkers(Map<String, Peer> peers, Set<String> leased) {
        workers.forEach((id, worker) -> {
            Peer peer = peers.get(id);
            if (peer == null || !leased.contains(id) || !worker.isFor(peer, directory.isEnabled(peer))) {
                worker.stop("The peer was changed, stopped or moved");
            }
        });
        // A successor starts only after this, so no two runs of a peer overlap.
        workers.values().removeIf(PeerWorker::hasEnded);
        for (String id : leased) {
            Peer peer = requireNonNull(peers.get(id));
            workers.computeIfAbsent(id, absent -> {
                PeerWorker worker = new PeerWorker(
                        peer,
                        directory.isEnabled(peer),
                        requireNonNull(meters.get(id)),
                        settings,
                        runs,
                        statuses,
                        synchronizers.create(peer));
                worker.start();
                return worker;
            });
        }
    }

    private Mono<Void> forwardRequests() {
        Flux<?> aborts = Flux.fromIterable(workers.values())
                .flatMap(worker -> Mono.justOrEmpty(worker.current()))
                .concatMap(current -> runs.saveProgress(
                                current.run(), current.context().report().counts())
                        .filter(proceed -> !proceed)
                        .doOnNext(proceed -> current.context()
                                .cancellation()
                                .cancel(PeerFailure.cancelled("An abort was requested"))));
        return aborts.thenMany(runs.peersWithPendingRuns())
                .mapNotNull(workers::get)
                .doOnNext(PeerWorker::wake)
                .then();
    }

    private void updateGauges(Map<String, Peer> peers, Duration timeout) {
        Set<String> removed = new HashSet<>(meters.keySet());
        removed.removeAll(peers.keySet());
        removed.forEach(id -> requireNonNull(meters.remove(id)).close());
        if (peers.isEmpty()) {
            return;
        }
        Map<String, PeerStatus> all = requireNonNull(statuses.all().block(timeout));
        peers.forEach((id, peer) -> meters.computeIfAbsent(id, absent -> new PeerMeters(registry, id))
                .setStatus(directory.statusOf(peer, all)));
    }
}
