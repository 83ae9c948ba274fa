package dev.negentropy.bench.protocol;

import dev.negentropy.bench.support.Table;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jol.info.GraphStats;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Measures our storages and the peers' on the same items, and prints how they compare. */
@Command(name = "protocol", description = "Reconciles 1,000,000 items in one process, beside the peers given.")
public final class ProtocolBenchmark implements Callable<Integer> {

    @Option(names = "--kmp", description = "A jar of negentropy-kmp that includes Kotlin's standard library.")
    private @Nullable Path kmpJar;

    @Option(names = "--cpp", description = "A program that times the C++ BTreeMem, as ExternalPeer describes.")
    private @Nullable Path cppProgram;

    @Option(names = "--seconds", description = "How long to warm up each JVM. It is then measured for half as long.")
    private double seconds = 3;

    @Option(names = "--forks", description = "How many processes measure each case of reconciling.")
    private int forks = 3;

    @Option(names = "--parts", split = ",", description = "What to measure: ${COMPLETION-CANDIDATES}.")
    private List<Part> parts = List.of(Part.values());

    @Option(names = "--sizes", split = ",", description = "The sizes at which to look for planning's worst case.")
    private List<Integer> sizes = List.of(100, 300, 1_000, 3_000, 10_000, 30_000, 100_000, 1_000_000);

    @Option(names = "--frame-size-limit", description = "Both parties' limit in that search, or 0 for none.")
    private int frameSizeLimit;

    private enum Part {
        RECONCILING,
        WRITING,
        TRAFFIC,
        REPLYING,
        WORST
    }

    @Override
    public Integer call() throws IOException, InterruptedException, ReflectiveOperationException, RunnerException {
        for (Part part : parts) {
            switch (part) {
                case RECONCILING -> compareReconciling();
                case WRITING -> measureWriting();
                case TRAFFIC -> TrafficComparison.printScenarios();
                case REPLYING -> TrafficComparison.printTimes();
                case WORST -> TrafficComparison.printWorstCases(sizes, frameSizeLimit);
            }
        }
        return 0;
    }

    private void compareReconciling()
            throws IOException, InterruptedException, ReflectiveOperationException, RunnerException {
        // Taken first, because JOL prints warnings that would break the table.
        Map<Contender, String> bytes = bytesPerItem();
        Table table = Comparison.table("Median exchange");
        List<Comparison> comparisons = new ArrayList<>();
        ExternalPeer.Result cpp = null;
        for (Scenario scenario : Scenario.values()) {
            Times kmp = kmpJar == null ? null : reconciling(scenario, Contender.KMP);
            Times vector = reconciling(scenario, Contender.VECTOR);
            Times loaded = reconciling(scenario, Contender.LOADED_INDEX);
            cpp = cppProgram == null
                    ? null
                    : new ExternalPeer(cppProgram).measure(scenario, duration().dividedBy(2), forks);
            Times grown = reconciling(scenario, Contender.GROWN_INDEX);
            Comparison comparison =
                    new Comparison(scenario, kmp, cpp == null ? null : cpp.times(), vector, loaded, grown);
            comparisons.add(comparison);
            table.row(comparison.row(Times::median));
        }
        table.row(
                "Bytes per item",
                bytes.getOrDefault(Contender.KMP, ""),
                cpp == null ? "" : Table.number(cpp.bytesPerItem()),
                bytes.get(Contender.VECTOR),
                bytes.get(Contender.LOADED_INDEX),
                bytes.get(Contender.GROWN_INDEX));

        Table fastest = Comparison.table("Fastest exchange");
        comparisons.forEach(comparison -> fastest.row(comparison.row(Times::fastest)));
    }

    private void measureWriting() throws RunnerException {
        Table table = new Table("Writing, at 1,000,000 items", "Time per item");
        table.row("Fill and seal a vector, in order", writing("sealVectorOfSorted"));
        table.row("Fill and seal a vector, shuffled", writing("sealVectorOfShuffled"));
        table.row("Bulk-load a live index", writing("loadIndex"));
        table.row("Insert 10,000 scattered items as one batch", writing("insertBatch"));
        table.row("Insert them one at a time", writing("insertSingly"));
        table.row("Remove 10,000 one at a time", writing("removeSingly"));
    }

    private Times reconciling(Scenario scenario, Contender contender) throws RunnerException {
        Map<String, String> parameters =
                Map.of("scenario", scenario.name(), "contender", contender.name(), "kmpJar", kmpJarName());
        // The grown index is slow to fill, and is not one that the targets compare.
        return new Jmh(duration(), contender == Contender.GROWN_INDEX ? 1 : forks)
                .measure(ReconcileBenchmark.class, "reconcile", parameters);
    }

    private String writing(String method) throws RunnerException {
        return Table.number(new Jmh(duration().dividedBy(2), 1)
                        .measure(WriteBenchmark.class, method, Map.of())
                        .median())
                + " ns";
    }

    private Map<Contender, String> bytesPerItem() throws IOException, ReflectiveOperationException {
        // Without this, JOL cannot look inside a record.
        System.setProperty("jol.magicFieldOffset", "true");
        Sides sides = Sides.differingBy(0);
        Map<Contender, String> bytes = new EnumMap<>(Contender.class);
        for (Contender contender : Contender.values()) {
            if (contender != Contender.KMP || kmpJar != null) {
                Object storage = contender.parties(sides, kmpJarName()).serverStorage();
                bytes.put(
                        contender,
                        Table.number((double) GraphStats.parseInstance(storage).totalSize() / Sides.SHARED));
            }
        }
        return bytes;
    }

    private String kmpJarName() {
        return Objects.toString(kmpJar, "");
    }

    private Duration duration() {
        return Duration.ofMillis(Math.round(seconds * 1000));
    }
}
