package dev.negentropy.bench.relay;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.bench.support.Copy;
import dev.negentropy.bench.support.RunningService;
import dev.negentropy.bench.support.Table;
import dev.negentropy.bench.support.Timing;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import java.io.IOException;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Fills a relay, switches search on, and then erases half of the events while other clients write and sync. */
@Command(name = "upkeep", description = "Measure search, and erasing half of a relay's events while it is in use.")
public final class UpkeepBenchmark implements Callable<Integer> {
    private static final int CONNECTIONS = 4;
    private static final int STEPS = 20;
    private static final int SEARCH_LIMIT = 100;
    private static final int DIFFERENCES = 100;
    private static final Duration SAMPLING = Duration.ofSeconds(1);
    private static final Duration PAUSE = Duration.ofMillis(50);

    /** Each is the ranks of a query's words. */
    private static final List<int[]> QUERIES = List.of(
            new int[] {1}, new int[] {50}, new int[] {500}, new int[] {20_000}, new int[] {1, 20_000}, new int[] {50, 60
            });

    @Option(names = "--events", description = "How many events the relay holds. A multiple of 20.")
    private int size = 1_000_000;

    @Override
    public Integer call() throws IOException, SQLException {
        Notes notes = new Notes(size);
        try (RunningService service = new RunningService("2g")) {
            Table table = new Table("Search over %,d notes of 20 words".formatted(size), "Result");
            table.row("Ingest, search off", ingest(service, notes, 0, STEPS - 2));
            service.restart("--negentropy.relay.search-kinds=1");
            table.row(
                    "Index the %,d stored notes".formatted(size / STEPS * (STEPS - 2)),
                    Table.time(awaitIndex(service)));
            table.row("Ingest, search on", ingest(service, notes, STEPS - 2, STEPS));
            table.row(
                    "Size of the index; of the events",
                    megabytes(service, "event_terms") + "; " + megabytes(service, "events"));
            search(service, notes);
            erase(service, notes.withWords());
        }
        return 0;
    }

    /** Publishes some twentieths of the notes, and returns the rate of the last. */
    private String ingest(RunningService service, Notes notes, int fromStep, int toStep) {
        int step = size / STEPS;
        Duration last = Duration.ZERO;
        for (int i = fromStep; i < toStep; i++) {
            last = RelayClient.publish(service.relay(), notes.sign(i * step, (i + 1) * step), CONNECTIONS);
        }
        return Table.number(step * 1e9 / last.toNanos()) + " events/s";
    }

    private static Duration awaitIndex(RunningService service) {
        return Timing.of(() -> {
            while (service.api()
                            .post("/v1/events/count", "{\"search\":\"none\"}")
                            .status()
                    == 503) {
                Timing.pause(PAUSE.multipliedBy(10));
            }
        });
    }

    private static String megabytes(RunningService service, String table) throws IOException, SQLException {
        try (Connection connection = service.database();
                Statement statement = connection.createStatement();
                ResultSet row = statement.executeQuery("SELECT pg_total_relation_size('" + table + "')")) {
            row.next();
            return Table.number(row.getLong(1) / 1e6) + " MB";
        }
    }

    private static void search(RunningService service, Notes notes) {
        Table table = new Table("Words, by rank in frequency", "Matches", "REQ of the newest " + SEARCH_LIMIT, "COUNT");
        try (RelayClient client = new RelayClient(service.relay())) {
            for (int[] ranks : QUERIES) {
                List<Item> matches = notes.withWords(ranks);
                Set<Id> newest = Corpus.newest(matches, SEARCH_LIMIT);
                String filter = "{\"search\":\"%s\",\"limit\":%d}"
                        .formatted(
                                IntStream.of(ranks).mapToObj(Notes::word).collect(Collectors.joining(" ")),
                                SEARCH_LIMIT);
                List<Duration> queries = Timing.repeat(
                        () -> {
                            RelayClient.Answer answer = client.query(filter);
                            assertThat(answer.ids()).isEqualTo(newest);
                            return answer.waited();
                        },
                        SAMPLING,
                        5);
                List<Duration> counts = Timing.repeat(
                        () -> Timing.of(() -> service.api()
                                .post("/v1/events/count", filter)
                                .is("{\"count\":" + matches.size() + "}")),
                        Duration.ZERO,
                        3);
                table.row(
                        Arrays.toString(ranks),
                        "%,d".formatted(matches.size()),
                        Table.time(Timing.percentile(queries, 50)),
                        Table.time(Timing.percentile(counts, 50)));
            }
        }
    }

    /** Erases the older half, which is scattered over the table. The syncs are of the newer half, and must be exact. */
    private void erase(RunningService service, List<Item> all) {
        long middle = Notes.START + size / 2;
        long end = Notes.START + size - 1;
        Copy kept =
                new Copy(all.stream().filter(item -> item.timestamp() >= middle).toList(), DIFFERENCES);
        String newerHalf = "{\"since\":%d,\"until\":%d}".formatted(middle, end);
        AtomicLong lastTime = new AtomicLong(end);
        Table table = new Table("Another client's", "Number", "Median", "99th percentile", "Slowest");
        try (RelayClient writer = new RelayClient(service.relay());
                RelayClient syncer = new RelayClient(service.relay())) {
            Supplier<Duration> write = () -> {
                Event note =
                        Corpus.signer(0).sign(lastTime.incrementAndGet(), Kinds.NOTE, List.of(), "written meanwhile");
                return Timing.of(() -> writer.publish(List.of(new Corpus.Entry(note))));
            };
            Supplier<Duration> sync = () -> syncer.sync(newerHalf, kept::reconcile);
            Timing.repeat(sync, SAMPLING, 2);
            during(() -> Timing.pause(SAMPLING.multipliedBy(5)), "before", write, sync, table);
            Duration time = during(
                    () -> service.api()
                            .post("/v1/admin/events/delete", "{\"until\":" + (middle - 1) + "}")
                            .is("{\"deleted\":" + size / 2 + "}"),
                    "while erasing",
                    write,
                    sync,
                    table);
            syncer.sync("{\"until\":" + end + "}", kept::reconcile);
            service.api()
                    .post("/v1/events/count", "{\"search\":\"meanwhile\"}")
                    .is("{\"count\":" + (lastTime.get() - end) + "}");
            System.out.printf("%nErased %,d of %,d events in %s%n", size / 2, size, Table.time(time));
        }
    }

    /** Repeats a write and a sync, each on a thread of its own, for as long as some work takes. */
    private static Duration during(
            Runnable work, String when, Supplier<Duration> write, Supplier<Duration> sync, Table table) {
        AtomicBoolean working = new AtomicBoolean(true);
        CompletableFuture<List<Duration>> writes = repeat(write, working);
        CompletableFuture<List<Duration>> syncs = repeat(sync, working);
        Duration time;
        try {
            time = Timing.of(work);
        } finally {
            working.set(false);
        }
        report("Writes " + when, writes.join(), table);
        report("Syncs " + when, syncs.join(), table);
        return time;
    }

    private static CompletableFuture<List<Duration>> repeat(Supplier<Duration> request, AtomicBoolean working) {
        return CompletableFuture.supplyAsync(
                () -> {
                    List<Duration> times = new ArrayList<>();
                    do {
                        times.add(request.get());
                        Timing.pause(PAUSE);
                    } while (working.get());
                    return times;
                },
                task -> new Thread(task).start());
    }

    private static void report(String what, List<Duration> times, Table table) {
        table.row(
                what,
                "%,d".formatted(times.size()),
                Table.time(Timing.percentile(times, 50)),
                Table.time(Timing.percentile(times, 99)),
                Table.time(Timing.percentile(times, 100)));
    }
}
