package dev.negentropy.bench.sets;

import dev.negentropy.bench.support.Copy;
import dev.negentropy.bench.support.Found;
import dev.negentropy.bench.support.Link;
import dev.negentropy.bench.support.RunningService;
import dev.negentropy.bench.support.Table;
import dev.negentropy.bench.support.Timing;
import dev.negentropy.index.LiveIndex;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Negentropy;
import dev.negentropy.testing.Api;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import org.postgresql.PGConnection;
import org.postgresql.copy.CopyManager;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Measures sets on the built jar, each case beside its baseline. */
@Command(name = "sets", description = "Measure sets against their baselines.")
public final class SetsBenchmark implements Callable<Integer> {
    private static final String SET = "orders";
    private static final int DIFFERENCES = 1000;
    private static final int SESSIONS = 10_000;
    private static final int FEW_SETS = 100;
    private static final int MANY_SETS = 100_000;
    private static final Orders SMALL_SET = new Orders(0, 20);

    @Option(names = "--records", description = "How many records the set holds.")
    private int size = 1_000_000;

    @Option(
            names = "--only",
            split = ",",
            description = "Some of ${COMPLETION-CANDIDATES}. The set is loaded for all but the last.")
    private Set<Part> parts = EnumSet.allOf(Part.class);

    enum Part {
        LOAD,
        SESSIONS,
        LARGE,
        SMALL
    }

    @Override
    public Integer call() throws IOException, SQLException {
        Table table = new Table("Case", "Ours", "Baseline", "Speed");
        if (!parts.equals(Set.of(Part.SMALL))) {
            try (RunningService service = new RunningService("2g", "--negentropy.limits.session-idle=10m")) {
                load(service, table);
                if (parts.contains(Part.SESSIONS)) {
                    holdSessions(service, table);
                }
                if (parts.contains(Part.LARGE)) {
                    growTenfold(service, table);
                }
            }
        }
        if (parts.contains(Part.SMALL)) {
            try (RunningService service = new RunningService("512m")) {
                Duration few = latencyAmong(service.api(), 0, FEW_SETS);
                compare(
                        table,
                        "Reconcile one of %,d small sets; of %d".formatted(MANY_SETS, FEW_SETS),
                        latencyAmong(service.api(), FEW_SETS, MANY_SETS),
                        few);
            }
        }
        return 0;
    }

    /** Adds to an empty set and then to one that has records, each beside a COPY of as many rows into the same table. */
    private void load(RunningService service, Table table) throws IOException, SQLException {
        try (Connection database = service.database();
                Statement statement = database.createStatement()) {
            new Orders(0, size / 2).addTo(service.api(), "warm-up");
            service.api().delete("/v1/sets/warm-up").expect(204);
            CopyManager postgres = database.unwrap(PGConnection.class).getCopyAPI();
            for (int first : List.of(0, size)) {
                Orders orders = new Orders(first, first + size);
                InputStream rows = new ByteArrayInputStream(orders.rows(0));
                settle(statement);
                Duration copying =
                        timeCopy(() -> postgres.copyIn("COPY records (set_id, ts, id, payload) FROM STDIN", rows));
                settle(statement);
                compare(
                        table,
                        "Add %,d over REST to a set of %,d; `COPY` into the table".formatted(size, first),
                        orders.addTo(service.api(), "loaded"),
                        copying);
            }
            new Orders(0, size).addTo(service.api(), SET);
            Copy copy = new Copy(new Orders(0, size), 0);
            Duration cold = Timing.of(
                    () -> copy.reconcile(service.api().responder(service.api().openSession(SET) + "/messages")));
            String itsRows = "SELECT records.* FROM records JOIN sets ON sets.id = set_id WHERE name = '" + SET + "'";
            Duration copyingOut = timeCopy(
                    () -> postgres.copyOut("COPY (" + itsRows + ") TO STDOUT", OutputStream.nullOutputStream()));
            compare(table, "The first session on %,d; `COPY` of those rows".formatted(size), cold, copyingOut);
        }
    }

    /** Leaves the next load nothing to do for the one before. */
    private static void settle(Statement statement) throws SQLException {
        statement.execute("VACUUM ANALYZE");
        statement.execute("CHECKPOINT");
    }

    /** A write comes before each session, so that each pins a snapshot of its own. */
    private void holdSessions(RunningService service, Table table) throws IOException {
        Random random = new Random(0);
        Orders orders = new Orders(0, size);
        LiveIndex ours = LiveIndex.empty().with(orders);
        List<Item> written = new ArrayList<>();
        List<Runnable> finishing = new ArrayList<>();
        RunningService.Memory before = service.memory();
        for (int i = 0; i < SESSIONS; i++) {
            Item item = new Item(orders.get(random.nextInt(size)).timestamp(), Copy.randomId(random));
            service.api().add(SET, List.of(item)).ok();
            LiveIndex lackingIt = ours;
            Link session = service.socket(SET);
            session.exchange(new Negentropy(lackingIt).initiate());
            finishing.add(() -> {
                try (session) {
                    Found found = Found.between(lackingIt, session::exchange);
                    if (!found.have().isEmpty() || !found.need().equals(Set.of(item.id()))) {
                        throw new AssertionError("A session did not see the set as it was when it was opened");
                    }
                }
            });
            written.add(item);
            ours = ours.with(List.of(item));
        }
        RunningService.Memory after = service.memory();
        finishing.forEach(Runnable::run);
        service.api().remove(SET, written).ok();
        long bytes = after.heap() + after.direct() - before.heap() - before.direct();
        table.row(
                "%,d open sessions, with a write before each".formatted(SESSIONS),
                Table.number(bytes / 1000.0 / SESSIONS) + " KB each",
                "",
                "");
    }

    private void growTenfold(RunningService service, Table table) {
        Duration usual = reconcile(service, size);
        new Orders(size, size * 10).addTo(service.api(), SET);
        compare(
                table,
                "Reconcile d = %,d at %,d records; at %,d".formatted(DIFFERENCES, size * 10, size),
                reconcile(service, size * 10),
                usual);
    }

    private static Duration reconcile(RunningService service, int records) {
        Copy copy = new Copy(new Orders(0, records), DIFFERENCES);
        return Timing.median(() -> {
            try (Link session = service.socket(SET)) {
                return copy.reconcile(session::exchange);
            }
        });
    }

    /** Adds sets until there are so many, uses each once, and then times one after another at random. */
    private static Duration latencyAmong(Api api, int existing, int sets) {
        Copy copy = new Copy(SMALL_SET, 2);
        IntStream.range(existing, sets).parallel().forEach(set -> {
            SMALL_SET.addTo(api, "user-" + set);
            reconcileSmall(api, copy, set);
        });
        Random random = new Random(0);
        // The run among many sets has had 100,000 requests to warm up, so the other gets its share.
        Timing.repeat(
                () -> reconcileSmall(api, copy, random.nextInt(sets)),
                Duration.ZERO,
                Math.max(0, MANY_SETS / 2 - sets));
        return Timing.median(() -> reconcileSmall(api, copy, random.nextInt(sets)));
    }

    private static Duration reconcileSmall(Api api, Copy copy, int set) {
        return copy.reconcile(api.responder("/v1/sets/user-" + set + "/reconcile"));
    }

    private Duration timeCopy(Copying copying) throws IOException, SQLException {
        long start = System.nanoTime();
        long rows = copying.run();
        if (rows != size) {
            throw new AssertionError("COPY moved " + rows + " rows");
        }
        return Duration.ofNanos(System.nanoTime() - start);
    }

    private static void compare(Table table, String what, Duration ours, Duration baseline) {
        table.row(what, Table.time(ours), Table.time(baseline), Table.ratio(baseline, ours));
    }

    private interface Copying {
        long run() throws IOException, SQLException;
    }
}
