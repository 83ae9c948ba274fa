package dev.negentropy.bench.strain;

import dev.negentropy.bench.relay.Corpus;
import dev.negentropy.bench.relay.RelayClient;
import dev.negentropy.bench.sets.Orders;
import dev.negentropy.bench.support.RunningService;
import dev.negentropy.bench.support.Table;
import dev.negentropy.bench.support.Timing;
import java.io.IOException;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.ToDoubleFunction;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Runs a well-behaved client among ill-behaved ones, and fails if what the service holds keeps growing. */
@Command(name = "soak", description = "Run the jar on a 512 MiB heap among ill-behaved clients.")
public final class SoakBenchmark implements Callable<Integer> {
    private static final int EVENTS = 100_000;
    private static final int RECORDS = 200_000;
    private static final int SAMPLES = 10;

    /** How far the mean of the second half may rise above the peak of the first. */
    private static final double TOLERANCE = 1.2;

    @Option(names = "--minutes", description = "For how long.")
    private int minutes = 20;

    private record Sample(long heap, long direct, double files, long connections) {}

    @Override
    public Integer call() throws IOException, SQLException {
        List<Corpus.Entry> events = Corpus.first(EVENTS);
        Orders orders = new Orders(0, RECORDS);
        List<Sample> samples = new ArrayList<>();
        try (RunningService service = new RunningService("512m")) {
            RelayClient.publish(service.relay(), events, 4);
            orders.addTo(service.api(), GoodClient.SET);
            Table table = new Table(
                    "Minute",
                    "Heap, MB",
                    "Of it indexes",
                    "Direct, MB",
                    "Open files",
                    "Database connections",
                    "Sessions",
                    "Median",
                    "99th percentile");
            try (GoodClient good = new GoodClient(service, events, orders)) {
                good.workFor(Duration.ofSeconds(15));
                sample(service, table, "alone", good.workFor(Duration.ofSeconds(10)));
                try (Nuisances nuisances = new Nuisances(service)) {
                    for (int i = 1; i <= SAMPLES; i++) {
                        List<Duration> times =
                                good.workFor(Duration.ofMinutes(minutes).dividedBy(SAMPLES));
                        nuisances.checkRunning();
                        samples.add(sample(service, table, Table.number((double) minutes * i / SAMPLES), times));
                    }
                }
            }
        }
        checkFlat("The heap", samples, Sample::heap);
        checkFlat("Direct memory", samples, Sample::direct);
        checkFlat("The number of open files", samples, Sample::files);
        checkFlat("The number of database connections", samples, Sample::connections);
        return 0;
    }

    private static Sample sample(RunningService service, Table table, String when, List<Duration> times)
            throws IOException, SQLException {
        double indexes = service.metric("negentropy_index_memory_used_bytes");
        RunningService.Memory memory = service.memory();
        Sample sample = new Sample(
                memory.heap(),
                memory.direct(),
                service.metric("process_files_open_files"),
                databaseConnections(service));
        table.row(
                when,
                Table.number(sample.heap() / 1e6),
                Table.number(indexes / 1e6),
                Table.number(sample.direct() / 1e6),
                "%,.0f".formatted(sample.files()),
                Long.toString(sample.connections()),
                "%,.0f".formatted(service.metric("negentropy_sessions_open")),
                Table.time(Timing.percentile(times, 50)),
                Table.time(Timing.percentile(times, 99)));
        return sample;
    }

    private static long databaseConnections(RunningService service) throws IOException, SQLException {
        try (Connection database = service.database();
                Statement statement = database.createStatement();
                ResultSet count = statement.executeQuery(
                        "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'negentropy-service'")) {
            count.next();
            return count.getLong(1);
        }
    }

    private static void checkFlat(String what, List<Sample> samples, ToDoubleFunction<Sample> reading) {
        double early =
                samples.stream().limit(SAMPLES / 2).mapToDouble(reading).max().orElseThrow();
        double late = samples.stream()
                .skip(SAMPLES / 2)
                .mapToDouble(reading)
                .average()
                .orElseThrow();
        if (late > early * TOLERANCE) {
            throw new AssertionError("%s grew from %,.0f to %,.0f".formatted(what, early, late));
        }
    }
}
