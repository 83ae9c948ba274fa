package dev.negentropy.bench.sets;

import dev.negentropy.bench.support.Copy;
import dev.negentropy.bench.support.Link;
import dev.negentropy.bench.support.RunningService;
import dev.negentropy.bench.support.Table;
import dev.negentropy.bench.support.Timing;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Negentropy;
import java.io.IOException;
import java.io.OutputStream;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import org.postgresql.PGConnection;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Measures one set that does not fit in the service's memory. */
@Command(name = "size", description = "Reconcile a set that is too large for a 512 MiB heap.")
public final class SizeBenchmark implements Callable<Integer> {
    private static final String SET = "orders";
    private static final int DIFFERENCES = 1000;
    private static final int STARTS = 3;

    /** Half of the heap is for indexes, which take 44 bytes a record. */
    private static final long HEAP_BYTES_PER_RECORD = 110;

    @Option(names = "--records", description = "How many records the set holds.")
    private int size = 20_000_000;

    @Option(names = "--not-in-memory", description = "Skip the comparison with a heap that holds the set.")
    private boolean notInMemory;

    private Table table;

    @Override
    public Integer call() throws IOException, SQLException {
        table = new Table("With %,d records".formatted(size), "Figure", "Ratio");
        try (RunningService service = new RunningService("512m")) {
            service.api().put("/v1/sets/" + SET, "{}").expect(201);
            try (Connection database = service.database()) {
                BulkLoad.fill(database, size);
            }
            service.restart();
            upgrade(service);
            Copy copy = new Copy(new Orders(0, size), DIFFERENCES);
            firstAfterStart(service, copy);
            Duration fromDatabase = Timing.median(() -> reconcile(service, copy));
            table.row("Reconcile d = 1,000 on 512 MiB", Table.time(fromDatabase), "");
            table.row("Heap in use", megabytes(service.memory().heap()), "");
            if (!notInMemory) {
                service.restartWithHeap((size * HEAP_BYTES_PER_RECORD / 1_000_000 + 512) + "m");
                Duration inMemory = Timing.median(() -> reconcile(service, copy));
                table.row("The same in memory", Table.time(inMemory), Table.ratio(fromDatabase, inMemory));
            }
        }
        return 0;
    }

    /** Writes to the set while the service makes its sums, and then once it has them. */
    private void upgrade(RunningService service) throws IOException, SQLException {
        Random random = new Random(0);
        try (Connection database = service.database();
                Statement statement = database.createStatement()) {
            long start = System.nanoTime();
            List<Duration> writes = new ArrayList<>();
            do {
                writes.add(addAndRemove(service, random));
                Timing.pause(Duration.ofMillis(100));
            } while (BulkLoad.text(statement, "SELECT count(*) FROM set_sums").equals("0"));
            table.row("Make the sums after an upgrade", Table.time(Duration.ofNanos(System.nanoTime() - start)), "");
            table.row(
                    "Add a record meanwhile: median, slowest",
                    Table.time(Timing.percentile(writes, 50)) + ", " + Table.time(Collections.max(writes)),
                    "");
            table.row("Add a record afterwards", Table.time(Timing.median(() -> addAndRemove(service, random))), "");
            for (String name : List.of("records", "set_sum_blocks")) {
                String bytes = BulkLoad.text(statement, "SELECT pg_total_relation_size('" + name + "')");
                table.row("The table `" + name + "`", megabytes(Long.parseLong(bytes)), "");
            }
        }
    }

    private Duration addAndRemove(RunningService service, Random random) {
        List<Item> one =
                List.of(new Item(new Orders(0, size).get(random.nextInt(size)).timestamp(), Copy.randomId(random)));
        Duration time = Timing.of(() -> service.api().add(SET, one).ok());
        service.api().remove(SET, one).ok();
        return time;
    }

    private void firstAfterStart(RunningService service, Copy copy) throws IOException, SQLException {
        List<Duration> firstReply = new ArrayList<>();
        List<Duration> first = new ArrayList<>();
        List<Duration> copying = new ArrayList<>();
        for (int i = 0; i < STARTS; i++) {
            service.restart();
            firstReply.add(firstReply(service, copy));
            service.restart();
            first.add(reconcile(service, copy));
            copying.add(copyIds(service));
        }
        Duration reply = Timing.percentile(firstReply, 50);
        Duration ours = Timing.percentile(first, 50);
        Duration baseline = Timing.percentile(copying, 50);
        table.row("`COPY` of the ids", Table.time(baseline), "");
        table.row("The first reply after a start", Table.time(reply), Table.ratio(reply, baseline));
        table.row("The first reconciliation after a start", Table.time(ours), Table.ratio(ours, baseline));
    }

    /** Counts the opening of the session and one round, which is all that equal sides need. */
    private static Duration firstReply(RunningService service, Copy copy) {
        byte[] message = new Negentropy(copy.items()).initiate();
        long start = System.nanoTime();
        try (Link session = service.socket(SET)) {
            if (session.exchange(message).length <= 1) {
                throw new AssertionError("The reply shows no difference");
            }
            return Duration.ofNanos(System.nanoTime() - start);
        }
    }

    /** Counts the opening of the session, and the waits for replies. */
    private static Duration reconcile(RunningService service, Copy copy) {
        long start = System.nanoTime();
        try (Link session = service.socket(SET)) {
            return Duration.ofNanos(System.nanoTime() - start).plus(copy.reconcile(session::exchange));
        }
    }

    private Duration copyIds(RunningService service) throws IOException, SQLException {
        try (Connection database = service.database()) {
            long start = System.nanoTime();
            long rows = database.unwrap(PGConnection.class)
                    .getCopyAPI()
                    .copyOut("COPY records (ts, id) TO STDOUT (FORMAT binary)", OutputStream.nullOutputStream());
            if (rows != size) {
                throw new AssertionError("COPY moved " + rows + " rows");
            }
            return Duration.ofNanos(System.nanoTime() - start);
        }
    }

    private static String megabytes(long bytes) {
        return Table.number(bytes / 1e6) + " MB";
    }
}
