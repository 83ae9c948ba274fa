package dev.negentropy.peers;

import static java.util.Objects.requireNonNull;

import dev.negentropy.peers.runs.PeerStatus;
import dev.negentropy.peers.runs.RunCounter;
import dev.negentropy.peers.runs.RunOutcome;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.time.Instant;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One peer's metrics. Counters are kept by the replica that runs its worker. Gauges are current on every replica. */
final class PeerMeters implements AutoCloseable {

    private final MeterRegistry registry;
    private final String peer;
    private final Map<RunCounter, Counter> counters = new EnumMap<>(RunCounter.class);
    private final Map<RunOutcome.Type, Timer> runs = new EnumMap<>(RunOutcome.Type.class);
    private final Counter reconnects;
    private volatile PeerStatus status = PeerStatus.NEW;

    PeerMeters(MeterRegistry registry, String peer) {
        this.registry = registry;
        this.peer = peer;
        for (RunCounter count : RunCounter.values()) {
            counters.put(
                    count,
                    switch (count) {
                        case ROUNDS -> registry.counter("negentropy.peer.rounds", "peer", peer);
                        case BYTES_IN -> registry.counter("negentropy.peer.bytes", "peer", peer, "direction", "in");
                        case BYTES_OUT -> registry.counter("negentropy.peer.bytes", "peer", peer, "direction", "out");
                        default ->
                            registry.counter(
                                    "negentropy.peer.items",
                                    "peer",
                                    peer,
                                    "kind",
                                    count.name().toLowerCase(Locale.ROOT));
                    });
        }
        for (RunOutcome.Type type : RunOutcome.Type.values()) {
            runs.put(type, registry.timer("negentropy.peer.runs", "peer", peer, "outcome", type.text()));
        }
        this.reconnects = registry.counter("negentropy.peer.reconnects", "peer", peer);
        gauge("negentropy.peer.failing", () -> status.health() == PeerStatus.Health.FAILING ? 1 : 0);
        gauge("negentropy.peer.last.success.seconds", () -> epochSeconds(status.lastSuccess()));
        gauge("negentropy.peer.last.error.seconds", () -> epochSeconds(status.lastErrorAt()));
    }

    void count(RunCounter count, long amount) {
        requireNonNull(counters.get(count)).increment((double) amount);
    }

    void recordRun(RunOutcome.Type outcome, Duration time) {
        requireNonNull(runs.get(outcome)).record(time);
    }

    void reconnected() {
        reconnects.increment();
    }

    void setStatus(PeerStatus current) {
        status = current;
    }

    @Override
    public void close() {
        registry.getMeters().stream()
                .filter(meter -> peer.equals(meter.getId().getTag("peer")))
                .forEach(registry::remove);
    }

    private void gauge(String name, Supplier<Number> value) {
        Gauge.builder(name, value).tag("peer", peer).register(registry);
    }

    private static long epochSeconds(@Nullable Instant time) {
        return time == null ? 0 : time.getEpochSecond();
    }
}
