package dev.negentropy.bench.protocol;

import java.io.IOException;
import java.util.function.Supplier;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** A whole exchange, with both parties on one thread. */
@State(Scope.Thread)
public class ReconcileBenchmark {

    @Param
    public Scenario scenario;

    @Param
    public Contender contender;

    @Param("")
    public String kmpJar;

    private Parties parties;
    private Findings expected;
    private Supplier<Findings> found;

    @Setup
    public void fill() throws IOException, ReflectiveOperationException {
        Sides sides = Sides.differingBy(scenario.differences);
        parties = contender.parties(sides, kmpJar);
        expected = sides.difference();
        // Storages that are still young would be copied by each collection that an exchange causes.
        System.gc();
    }

    @Benchmark
    public void reconcile() {
        found = parties.reconcile(scenario.frameSizeLimit);
    }

    @TearDown(Level.Invocation)
    public void check() {
        found.get().requireEqualTo(expected);
    }
}
