package dev.negentropy.bench;

import dev.negentropy.bench.evolu.EvoluBenchmark;
import dev.negentropy.bench.fairness.FairnessBenchmark;
import dev.negentropy.bench.protocol.ProtocolBenchmark;
import dev.negentropy.bench.relay.RelayBenchmark;
import dev.negentropy.bench.relay.UpkeepBenchmark;
import dev.negentropy.bench.sets.ManySetsBenchmark;
import dev.negentropy.bench.sets.SetsBenchmark;
import dev.negentropy.bench.sets.SizeBenchmark;
import dev.negentropy.bench.start.StartBenchmark;
import dev.negentropy.bench.strain.GrowthBenchmark;
import dev.negentropy.bench.strain.LimitsBenchmark;
import dev.negentropy.bench.strain.MemoryBenchmark;
import dev.negentropy.bench.strain.SoakBenchmark;
import dev.negentropy.bench.tables.TablesBenchmark;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ScopeType;

/** Runs one benchmark. Each checks every result that it times, and fails on the first that is not exact. */
@Command(
        name = "bench",
        mixinStandardHelpOptions = true,
        showDefaultValues = true,
        scope = ScopeType.INHERIT,
        subcommands = {
            ProtocolBenchmark.class,
            RelayBenchmark.class,
            UpkeepBenchmark.class,
            SetsBenchmark.class,
            SizeBenchmark.class,
            ManySetsBenchmark.class,
            TablesBenchmark.class,
            EvoluBenchmark.class,
            GrowthBenchmark.class,
            LimitsBenchmark.class,
            SoakBenchmark.class,
            MemoryBenchmark.class,
            FairnessBenchmark.class,
            StartBenchmark.class,
            Plot.class
        })
public final class Bench {
    private Bench() {}

    public static void main(String[] arguments) {
        System.exit(new CommandLine(new Bench())
                .setCaseInsensitiveEnumValuesAllowed(true)
                .execute(arguments));
    }
}
