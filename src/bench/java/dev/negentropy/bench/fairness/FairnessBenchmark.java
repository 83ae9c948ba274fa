package dev.negentropy.bench.fairness;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.bench.relay.Corpus;
import dev.negentropy.bench.relay.RelayClient;
import dev.negentropy.bench.sets.Orders;
import dev.negentropy.bench.support.RunningService;
import dev.negentropy.bench.support.Table;
import dev.negentropy.bench.support.Timing;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Pattern;
import org.springframework.boot.logging.LogLevel;
import org.springframework.boot.logging.LoggingSystem;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import reactor.core.publisher.Flux;

/** Times a light caller alone, and then beside a heavy one, for each kind of load. */
@Command(name = "fairness", description = "Time a light caller's requests alone and beside each kind of heavy caller.")
public final class FairnessBenchmark implements Callable<Integer> {

    private static final Duration HEAD_START = Duration.ofSeconds(1);
    private static final Duration SETTLING = Duration.ofSeconds(2);

    @Option(names = "--records", description = "The size of the heavy caller's set, and of each of its uploads.")
    private int records = 400_000;

    @Option(names = "--events", description = "How many events are stored. The flood has twice as many more.")
    private int events = 50_000;

    @Option(names = "--seconds", description = "How long each measurement takes.")
    private int seconds = 8;

    @Option(names = "--only", description = "Run only the loads whose names contain a match of this pattern.")
    private Pattern only = Pattern.compile(".*");

    @Override
    public Integer call() throws IOException {
        // The heavy caller's client would log each connection that it abandons.
        LoggingSystem.get(getClass().getClassLoader()).setLogLevel("reactor", LogLevel.OFF);
        List<Corpus.Entry> corpus = Corpus.first(3 * events);
        try (RunningService service = new RunningService(
                "1g",
                "--negentropy.limits.sessions=500",
                "--negentropy.limits.session-idle=5s",
                "--negentropy.limits.index-memory=64MB")) {
            Api heavyKey = newCaller(service);
            new Orders(0, records).addTo(heavyKey, HeavyCaller.LARGE);
            new Orders(0, records / 2).addTo(heavyKey, HeavyCaller.HALF);
            RelayClient.publish(service.relay(), corpus.subList(0, events), 4);
            LightCaller light = new LightCaller(newCaller(service));
            Map<String, Flux<Boolean>> loads = loads(new HeavyCaller(heavyKey), corpus.subList(events, corpus.size()));

            // Otherwise the compiler's work on each load's code would be measured, and would make the times alone
            // longer too.
            loads.values()
                    .forEach(load -> load.take(Duration.ofSeconds(seconds)).blockLast());
            light.warmUp(Duration.ofSeconds(4L * seconds));

            Table table = new Table(
                    "Heavy caller",
                    "Served, refused",
                    "Median alone, beside",
                    "Slowest alone, beside",
                    "Ratio",
                    "300 KB write alone, beside",
                    "Ratio");
            loads.forEach((name, load) -> measure(table, name, light, load));
        }
        return 0;
    }

    private Map<String, Flux<Boolean>> loads(HeavyCaller heavy, List<Corpus.Entry> unpublished) {
        Map<String, Flux<Boolean>> loads = new LinkedHashMap<>();
        loads.put("20 diffs", heavy.diffs(20));
        loads.put("32 exports", heavy.exports(32));
        loads.put("64 clients of sessions", heavy.sessions(64));
        loads.put("32 sockets of cold filters", heavy.coldFilters(32));
        loads.put("64 sockets of REQ", heavy.queries(64));
        loads.put("64 sockets of REQ and COUNT", heavy.queriesAndCounts(64));
        loads.put("16 sockets of events", heavy.events(16, unpublished));
        loads.put(
                "4 uploads", heavy.uploads(4, Api.ndjson(new Orders(0, records)).getBytes(UTF_8)));
        loads.keySet().removeIf(only.asPredicate().negate());
        return loads;
    }

    private void measure(Table table, String name, LightCaller light, Flux<Boolean> load) {
        Timing.pause(SETTLING);
        LightCaller.Times alone = light.workFor(Duration.ofSeconds(seconds));
        AtomicLong served = new AtomicLong();
        AtomicLong refused = new AtomicLong();
        CompletableFuture<Void> running = load.doOnNext(ok -> (ok ? served : refused).incrementAndGet())
                .then()
                .toFuture();
        LightCaller.Times beside;
        try {
            Timing.pause(HEAD_START);
            beside = light.workFor(Duration.ofSeconds(seconds));
            if (running.isDone()) {
                running.join();
                throw new AssertionError("The load of " + name + " ended early");
            }
        } finally {
            running.cancel(true);
        }
        table.row(
                name,
                "%,d; %,d".formatted(served.get(), refused.get()),
                both(alone.small(), beside.small(), 50),
                both(alone.small(), beside.small(), 100),
                ratio(alone.small(), beside.small()),
                both(alone.uploads(), beside.uploads(), 100),
                ratio(alone.uploads(), beside.uploads()));
    }

    private static String both(List<Duration> alone, List<Duration> beside, int percentile) {
        return Table.time(Timing.percentile(alone, percentile)) + ", "
                + Table.time(Timing.percentile(beside, percentile));
    }

    private static String ratio(List<Duration> alone, List<Duration> beside) {
        return Table.ratio(Collections.max(beside), Collections.max(alone));
    }

    private static Api newCaller(RunningService service) {
        Admin admin = new Admin(service.api());
        Admin.Key key = admin.newKey();
        admin.grant(key, "sync_read", "*");
        admin.grant(key, "sync_write", "*");
        return key.api();
    }
}
