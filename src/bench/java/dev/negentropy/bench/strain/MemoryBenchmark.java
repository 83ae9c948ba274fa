package dev.negentropy.bench.strain;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.bench.sets.Orders;
import dev.negentropy.bench.support.Link;
import dev.negentropy.bench.support.RunningService;
import dev.negentropy.bench.support.RunningService.Resident;
import dev.negentropy.bench.support.Table;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import java.io.IOException;
import java.io.OutputStream;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/**
 * Sizes the service as the image does within the chart's memory limit, loads all that takes memory outside the heap at
 * once, and samples every process. The heap is resident from the start, which is the most that any load can make of it.
 */
@Command(name = "memory", description = "Measure the JVM and the embedded PostgreSQL against the chart's memory limit.")
public final class MemoryBenchmark implements Callable<Integer> {

    private static final int MEBIBYTE = 1 << 20;
    private static final int CALLERS = 20;
    private static final int UPLOADERS = 4;
    private static final int STALLED_EXPORTS = 200;
    private static final int SOCKETS = 2000;
    private static final int HALF_SENT_BYTES = 4 * MEBIBYTE;
    private static final Duration SAMPLE_INTERVAL = Duration.ofMillis(500);

    @Option(names = "--records", description = "In the set, which should outgrow PostgreSQL's buffers.")
    private int records = 2_000_000;

    @Option(names = "--seconds", description = "How long the load lasts.")
    private int seconds = 60;

    @Option(names = "--limit", description = "The memory limit in MiB. The default is the chart's.")
    private int limit = 1024 * figureIn("helm/values.yaml", "limits:\\s+memory: (\\d+)Gi");

    @Option(names = "--heap-percent", description = "The heap's share of the limit. The default is the image's.")
    private int heapPercent = figureIn("Dockerfile", "MaxRAMPercentage=(\\d+)");

    private final Queue<AutoCloseable> connections = new ConcurrentLinkedQueue<>();

    private final List<Link> halfSent = new ArrayList<>();

    public MemoryBenchmark() throws IOException {}

    @Override
    public Integer call() throws Exception {
        int heap = limit * heapPercent / 100;
        ExecutorService threads = Executors.newCachedThreadPool();
        try (RunningService service = new RunningService(
                heap + "m",
                "-Xms" + heap + "m",
                "-XX:+AlwaysPreTouch",
                "-XX:+UseG1GC",
                // What the service would choose, if it saw the limit and not the machine's memory.
                "--negentropy.embedded-database.shared-buffers=" + (limit - heap) / 4 + "MB")) {
            Resident idle = service.resident();
            new Orders(0, records).addTo(service.api(), "orders");
            new Orders(0, records / 2).addTo(service.api(), "half");
            service.api().openSession("orders");
            List<Api> callers = IntStream.range(0, CALLERS)
                    .mapToObj(i -> newCaller(service.api()))
                    .toList();
            long end = System.nanoTime() + Duration.ofSeconds(seconds).toNanos();

            openIdleSockets(service);
            stallExports(callers);
            keepBusy(callers, threads, end);
            Resident peak = idle;
            while (System.nanoTime() - end < 0) {
                sendHalfMessages(service, heap);
                Resident now = service.resident();
                peak = now.total() > peak.total() ? now : peak;
                Thread.sleep(SAMPLE_INTERVAL.toMillis());
            }

            Table table = new Table("Within " + limit + " MiB", "Heap", "Rest of the JVM", "PostgreSQL", "Total");
            print(table, "Started", idle, heap);
            print(table, "Peak", peak, heap);
            long closed = halfSent.stream().filter(Link::hasMessage).count();
            System.out.printf("%nThe service closed %d of %d sockets with half a message%n", closed, halfSent.size());
            for (AutoCloseable connection : connections) {
                connection.close();
            }
            assertThat(closed).as("sockets closed at the limit on their memory").isPositive();
            assertThat(peak.total() / MEBIBYTE).as("the peak in MiB").isLessThan(limit);
        } finally {
            threads.shutdownNow();
        }
        return 0;
    }

    /** Each has a share of its own, so that together they reach the limits for all. */
    private static Api newCaller(Api api) {
        Admin admin = new Admin(api);
        Admin.Key key = admin.newKey();
        admin.grant(key, "sync_read", "*");
        admin.grant(key, "sync_write", "*");
        return key.api();
    }

    private void openIdleSockets(RunningService service) {
        for (int i = 0; i < SOCKETS; i++) {
            Link link = new Link(service.relay());
            link.send("[\"REQ\",\"all\",{}]");
            connections.add(link);
        }
    }

    private void stallExports(List<Api> callers) throws IOException {
        for (int i = 0; i < STALLED_EXPORTS; i++) {
            connections.add(
                    callers.get(i % CALLERS).sendRaw("GET /v1/sets/orders/records", "Accept: " + Api.NDJSON, ""));
        }
    }

    /** Has every caller repeat a large upload or diff until the end, when it abandons the one in progress. */
    private void keepBusy(List<Api> callers, ExecutorService threads, long end) {
        String upload = new String(new Orders(0, records / 2).csv(), UTF_8);
        for (int i = 0; i < CALLERS; i++) {
            Api caller = callers.get(i);
            String line =
                    i < UPLOADERS ? "POST /v1/sets/upload-" + i + "/records" : "POST /v1/sets/orders/diff?with=half";
            String body = i < UPLOADERS ? upload : "";
            String headers = "Content-Type: text/csv\r\nConnection: close\r\nContent-Length: " + body.length();
            threads.execute(() -> {
                while (System.nanoTime() - end < 0) {
                    try (Socket request = caller.sendRaw(line, headers, body)) {
                        connections.add(request);
                        request.getInputStream().transferTo(OutputStream.nullOutputStream());
                    } catch (IOException abandoned) {
                        return;
                    }
                }
            });
        }
    }

    /** Every ten calls send as much as all sockets may hold, so they stay at that limit. */
    private void sendHalfMessages(RunningService service, int heap) {
        byte[] part = new byte[HALF_SENT_BYTES];
        for (long sent = 0; sent < (long) heap * MEBIBYTE / 40; sent += part.length) {
            Link link = new Link(service.relay());
            link.begin(part);
            halfSent.add(link);
            connections.add(link);
        }
    }

    private static void print(Table table, String moment, Resident resident, int heap) {
        table.row(
                moment,
                Table.number(heap),
                Table.number((double) resident.jvm() / MEBIBYTE - heap),
                Table.number((double) resident.postgres() / MEBIBYTE),
                Table.number((double) resident.total() / MEBIBYTE));
    }

    private static int figureIn(String file, String pattern) throws IOException {
        return Integer.parseInt(Pattern.compile(pattern)
                .matcher(Files.readString(Path.of(file)))
                .results()
                .findFirst()
                .orElseThrow()
                .group(1));
    }
}
