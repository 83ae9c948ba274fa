package dev.negentropy.bench.tables;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.bench.support.Table;
import dev.negentropy.bench.support.Timing;
import dev.negentropy.testing.DatabaseProxy;
import dev.negentropy.testing.TestDatabase;
import dev.negentropy.testing.TestServer;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.postgresql.PGConnection;
import org.springframework.util.FileSystemUtils;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Measures {@code diff} of two files beside sort and comm, and of two tables beside copying both out. */
@Command(name = "tables", description = "Measure diff of files and of PostgreSQL tables.")
public final class TablesBenchmark implements Callable<Integer> {

    private static final int CHANGED = 1000;

    /** Ten columns, and about 150 bytes as CSV. */
    private static final String ORDERS = """
            SELECT id::bigint, 'customer-' || hashint4(id) %% 100000 AS customer, left(md5(id::text), 12) || '@example.org' AS email,
                (ARRAY['north', 'south', 'east', 'west'])[id %% 4 + 1] AS region,
                CASE WHEN id %% %d = 0 THEN '%s' ELSE 'shipped' END AS status, id %% 7 AS quantity,
                (id %% 100000 / 100.0)::numeric(10, 2) AS total, id %% 3 = 0 AS paid,
                timestamptz '2026-01-01 00:00:00+00' + id * interval '1 s' AS updated_at, 'leave at door, ref ' || md5((-id)::text) AS note
            FROM generate_series(1, %d) id""";

    @Option(names = "--file-rows", description = "Rows in each file, or 0 to leave files out.")
    private int fileRows = 1_000_000;

    @Option(names = "--table-rows", description = "Rows in each table, or 0 to leave tables out.")
    private int tableRows = 10_000_000;

    @Option(names = "--heap", description = "The heap of the command line.")
    private String heap = "256m";

    @Option(names = "--runs", description = "How many runs of each, in turn, to take the median of.")
    private int runs = 3;

    private Path folder;

    private interface Work {
        void run() throws Exception;
    }

    @Override
    public Integer call() throws Exception {
        folder = Files.createTempDirectory("negentropy-bench");
        try (TestServer server = new TestServer("shared_buffers=512MB", "autovacuum=off")) {
            TestDatabase database = server.newDatabase();
            Table results = new Table("Work", "Ours", "Baseline", "Ratio");
            if (fileRows > 0) {
                measureFiles(database, results);
            }
            if (tableRows > 0) {
                measureTables(server, database, results);
            }
        } finally {
            FileSystemUtils.deleteRecursively(folder);
        }
        return 0;
    }

    private void measureFiles(TestDatabase database, Table results) throws Exception {
        for (String name : List.of("a", "b")) {
            try (OutputStream file = new BufferedOutputStream(Files.newOutputStream(folder.resolve(name + ".csv")))) {
                // Exports come in no particular order, and sort is far quicker on lines that are in order.
                copy(
                        database,
                        "(" + orders(name, fileRows) + " ORDER BY hashint4(id + " + (int) name.charAt(0)
                                + ")) TO STDOUT CSV HEADER",
                        file);
            }
        }
        compare(
                results,
                "Two files of %,d rows, %,d MB each; sort and comm"
                        .formatted(fileRows, Files.size(folder.resolve("a.csv")) / 1_000_000),
                () -> diff("--key=id", "a.csv", "b.csv"),
                () -> expect(
                        2 * CHANGED, "bash", "-c", "export LC_ALL=C; comm -3 <(sort -S 2G a.csv) <(sort -S 2G b.csv)"));
    }

    private void measureTables(TestServer server, TestDatabase database, Table results) throws Exception {
        atOnce(name -> () -> {
            database.sql("CREATE UNLOGGED TABLE " + name + " AS " + orders(name, tableRows));
            database.sql("ALTER TABLE " + name + " ADD PRIMARY KEY (id)");
            database.sql("VACUUM ANALYZE " + name);
        });
        AtomicLong copied = new AtomicLong();
        try (DatabaseProxy proxy = new DatabaseProxy(server)) {
            String url = "postgresql://postgres@127.0.0.1:" + proxy.to(database).port() + "/" + database.name() + "#";
            compare(
                    results,
                    "Two tables of %,d rows; COPY of both at once".formatted(tableRows),
                    () -> diff(url + "a", url + "b"),
                    () -> atOnce(name -> () -> copy(database, name + " TO STDOUT", new OutputStream() {
                        @Override
                        public void write(int one) {
                            copied.incrementAndGet();
                        }

                        @Override
                        public void write(byte[] bytes, int offset, int length) {
                            copied.addAndGet(length);
                        }
                    })));
            results.row(
                    "Bytes of that",
                    Table.number(proxy.bytes() / 1e6 / runs) + " MB",
                    Table.number(copied.get() / 1e6 / runs) + " MB",
                    Table.number(100.0 * proxy.bytes() / copied.get()) + "%");
        }
    }

    private static String orders(String name, int rows) {
        return ORDERS.formatted(rows / CHANGED, name.equals("a") ? "shipped" : "packed", rows);
    }

    private void compare(Table results, String title, Work ours, Work baseline) {
        List<Duration> ourTimes = new ArrayList<>();
        List<Duration> baselineTimes = new ArrayList<>();
        for (int run = 0; run < runs; run++) {
            baselineTimes.add(Timing.of(unchecked(baseline)));
            ourTimes.add(Timing.of(unchecked(ours)));
        }
        Duration ourTime = Timing.percentile(ourTimes, 50);
        Duration baselineTime = Timing.percentile(baselineTimes, 50);
        results.row(title, Table.time(ourTime), Table.time(baselineTime), Table.ratio(ourTime, baselineTime));
    }

    private void diff(String... arguments) throws IOException {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx" + heap,
                "-jar",
                Path.of("target/negentropy.jar").toAbsolutePath().toString(),
                "diff"));
        command.addAll(List.of(arguments));
        if (!expect(CHANGED, command.toArray(String[]::new)).stream()
                .allMatch(line -> line.matches("~ id=\\d+  status: shipped -> packed"))) {
            throw new AssertionError("A difference was reported that was not planted");
        }
    }

    private List<String> expect(int lines, String... command) throws IOException {
        Path errors = folder.resolve("errors");
        Process process = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectError(errors.toFile())
                .start();
        List<String> output = new String(process.getInputStream().readAllBytes(), UTF_8)
                .lines()
                .distinct()
                .toList();
        process.onExit().join();
        if (output.size() != lines) {
            throw new AssertionError(
                    output.size() + " differences were found, not " + lines + ". " + Files.readString(errors));
        }
        return output;
    }

    private static void copy(TestDatabase database, String what, OutputStream target) throws SQLException, IOException {
        try (Connection connection = database.connect()) {
            connection.unwrap(PGConnection.class).getCopyAPI().copyOut("COPY " + what, target);
        }
    }

    private static void atOnce(Function<String, Work> forTable) throws Exception {
        CompletableFuture<Void> other = CompletableFuture.runAsync(unchecked(forTable.apply("b")));
        forTable.apply("a").run();
        other.join();
    }

    private static Runnable unchecked(Work work) {
        return () -> {
            try {
                work.run();
            } catch (Exception e) {
                throw new IllegalStateException(e);
            }
        };
    }
}
