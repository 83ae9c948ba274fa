package dev.negentropy.peers;

import static java.util.Objects.requireNonNull;

import dev.negentropy.database.Notifications;
import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.PeerStatus;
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
class Supervisor implements SmartLifecycle {

    static final String TOPIC = "peers";

    private static final Logger log = LoggerFactory.getLogger(Supervisor.class);
    private static final Duration TICK = Duration.ofSeconds(1);
    private static final Duration STOP_PATIENCE = Duration.ofSeconds(10);

    private final PeerDirectory directory;
    private final Workshop workshop;
    private final Notifications notifications;
    private final MeterRegistry registry;

    // Only one tick runs at a time.
    private final Map<String, Worker> workers = new ConcurrentHashMap<>();
    private final Map<String, PeerMeters> meters = new HashMap<>();
    private long renewedAt = System.nanoTime();

    private volatile @Nullable Disposable ticking;

    Supervisor(PeerDirectory directory, Workshop workshop, Notifications notifications, MeterRegistry registry) {
        this.directory = directory;
        this.workshop = workshop;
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
                    .filter(tick -> workers.values().stream().allMatch(Worker::hasEnded))
                    .next()
                    .then(workshop.statuses.release(workshop.owner))
                    .timeout(STOP_PATIENCE)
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
        // A worker must have stopped before its lease runs out, or two replicas could work for one peer.
        Duration patience = workshop.settings.lease().dividedBy(3);
        try {
            long started = System.nanoTime();
            Set<String> ours = peers.isEmpty()
                    ? Set.of()
                    : requireNonNull(workshop.statuses
                            .lease(peers.keySet(), workshop.owner)
                            .collect(Collectors.toSet())
                            .block(patience));
            renewedAt = started;
            showStatuses(peers, patience);
            arrangeWorkers(peers, ours);
            if (!workers.isEmpty()) {
                passOnRequests().block(patience);
            }
        } catch (RuntimeException e) {
            log.debug("The peers' leases could not be renewed: {}", e.toString());
            if (System.nanoTime() - renewedAt > patience.toNanos()) {
                workers.values().forEach(worker -> worker.stop("The database is unavailable"));
            }
        }
    }

    private void arrangeWorkers(Map<String, Peer> peers, Set<String> ours) {
        workers.forEach((id, worker) -> {
            Peer peer = peers.get(id);
            if (peer == null || !ours.contains(id) || !worker.serves(peer, directory.isEnabled(peer))) {
                worker.stop("The peer was changed, stopped or moved");
            }
        });
        // A successor starts only after this, so no two runs of a peer overlap.
        workers.values().removeIf(Worker::hasEnded);
        for (String id : ours) {
            Peer peer = requireNonNull(peers.get(id));
            workers.computeIfAbsent(id, absent -> {
                Worker worker = new Worker(peer, directory.isEnabled(peer), workshop, requireNonNull(meters.get(id)));
                worker.start();
                return worker;
            });
        }
    }

    private Mono<Void> passOnRequests() {
        Flux<?> aborts = Flux.fromIterable(workers.values())
                .flatMap(worker -> Mono.justOrEmpty(worker.current()))
                .concatMap(current -> workshop.runs
                        .report(current.run(), current.job().counts())
                        .filter(goOn -> !goOn)
                        .doOnNext(goOn -> current.job().stop(PeerFailure.stopped("An abort was requested"))));
        return aborts.thenMany(workshop.runs.waiting())
                .mapNotNull(workers::get)
                .doOnNext(Worker::wake)
                .then();
    }

    private void showStatuses(Map<String, Peer> peers, Duration patience) {
        Set<String> gone = new HashSet<>(meters.keySet());
        gone.removeAll(peers.keySet());
        gone.forEach(id -> requireNonNull(meters.remove(id)).close());
        if (peers.isEmpty()) {
            return;
        }
        Map<String, PeerStatus> statuses =
                requireNonNull(workshop.statuses.all().block(patience));
        peers.forEach((id, peer) -> meters.computeIfAbsent(id, absent -> new PeerMeters(registry, id))
                .show(directory.statusOf(peer, statuses)));
    }
}
