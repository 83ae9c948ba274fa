package dev.negentropy.bench.sets;

import dev.negentropy.bench.support.RunningService;
import dev.negentropy.bench.support.Table;
import dev.negentropy.bench.support.Timing;
import dev.negentropy.peers.PeerApi;
import dev.negentropy.protocol.Items;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.BiConsumer;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import tools.jackson.databind.JsonNode;

/** Measures a mirror's run over many sets of which a few differ, beside a run over those few alone. */
@Command(name = "many-sets", description = "Measure a peer's run over many sets.")
public final class ManySetsBenchmark implements Callable<Integer> {

    private static final int DIFFERING = 100;
    private static final int RECORDS = 20;
    private static final int WARM_UP_RUNS = 5;
    private static final int RUNS = 7;

    @Option(names = "--sets", description = "How many sets the pattern matches.")
    private int sets = 100_000;

    @Override
    public Integer call() throws IOException, SQLException {
        try (RunningService source = new RunningService("512m");
                RunningService mirror = new RunningService("512m")) {
            addEqualSets(source);
            addEqualSets(mirror);
            // Both patterns match the sets that differ, and only the first matches the others.
            try (PeerApi all = PeerApi.define(mirror.api(), PeerApi.sets(source.api(), "mirror", "user:*"));
                    PeerApi few = PeerApi.define(mirror.api(), PeerApi.sets(source.api(), "mirror", "user:active:*"))) {
                addRecords(source, 0, RECORDS);
                time(few, DIFFERING * RECORDS);
                measure(source, all, few);
            }
            if (!checksums(source).equals(checksums(mirror))) {
                throw new AssertionError("The mirror differs from its source");
            }
        }
        return 0;
    }

    private void measure(RunningService source, PeerApi all, PeerApi few) {
        List<Duration> amongAll = new ArrayList<>();
        List<Duration> alone = new ArrayList<>();
        List<Duration> unchanged = new ArrayList<>();
        for (int run = 0; run < WARM_UP_RUNS + RUNS; run++) {
            int next = RECORDS + 2 * run;
            addRecords(source, next, next + 1);
            amongAll.add(time(all, DIFFERING));
            addRecords(source, next + 1, next + 2);
            alone.add(time(few, DIFFERING));
            unchanged.add(time(all, 0));
        }
        Table table = new Table("Run", "Time", "To the " + DIFFERING + " alone");
        BiConsumer<String, List<Duration>> row =
                (name, times) -> table.row(name, Table.time(median(times)), Table.ratio(median(times), median(alone)));
        row.accept("%d sets, which all differ".formatted(DIFFERING), alone);
        row.accept("%,d sets, of which %d differ".formatted(sets, DIFFERING), amongAll);
        row.accept("%,d sets, of which none differs".formatted(sets), unchanged);
    }

    /** A run reads only the rows of sets that are equal, so these get a checksum and no records. */
    private void addEqualSets(RunningService service) throws IOException, SQLException {
        try (Connection database = service.database();
                Statement statement = database.createStatement()) {
            statement.execute("""
                    INSERT INTO sets (name, checksum)
                    SELECT 'user:' || md5(n::text), encode(sha256(n::text::bytea), 'hex') FROM generate_series(1, %d) AS n""".formatted(sets - DIFFERING));
            statement.execute("VACUUM ANALYZE");
        }
    }

    private static void addRecords(RunningService service, int from, int to) {
        for (int set = 0; set < DIFFERING; set++) {
            service.api().add("user:active:" + set, Items.numbered(from, to)).ok();
        }
    }

    /** Runs a peer, checks what it transferred, and returns the time that the service recorded. */
    private static Duration time(PeerApi peer, int records) {
        JsonNode state = peer.settled(peer.start());
        String expected = records == 0 ? "succeeded" : "succeeded received=" + records + " accepted=" + records;
        if (!PeerApi.brief(state.get("outcome")).equals(expected)) {
            throw new AssertionError("Expected " + expected + ", and got " + state);
        }
        return Duration.between(
                Instant.parse(state.get("startedAt").asString()),
                Instant.parse(state.get("settledAt").asString()));
    }

    private static Duration median(List<Duration> times) {
        return Timing.percentile(times.subList(WARM_UP_RUNS, times.size()), 50);
    }

    private static List<String> checksums(RunningService service) {
        return service.api()
                .get("/v1/sets?after=user:active:&limit=" + DIFFERING)
                .ok()
                .each("/sets", "/checksum");
    }
}
