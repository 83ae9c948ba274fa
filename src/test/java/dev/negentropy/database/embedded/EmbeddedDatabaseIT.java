package dev.negentropy.database.embedded;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.EventStream;
import dev.negentropy.testing.JarProcess;
import dev.negentropy.testing.TestSocket;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EmbeddedDatabaseIT {

    @TempDir
    Path folder;

    @AfterEach
    void stopAnyOrphan() throws Exception {
        new ClusterDirectory(folder.resolve("data/postgres")).prepare();
    }

    /** One sequence of starts on one data directory, since each takes many seconds. */
    @Test
    void itIsPrivateLosesNoAcknowledgedWriteWhateverIsKilledAndStopsWithTheService() throws Exception {
        Writers writers = new Writers();
        try (JarProcess service = new JarProcess(folder)) {
            Api api = service.api();
            try (JarProcess second = new JarProcess(folder)) {
                assertTheFirstStartIsBrief(service, api);
                assertDurableAndPrivate();
                assertThat(second.exitCode()).isEqualTo(1);
                assertThat(second.log())
                        .contains("Another instance is using the data directory")
                        .doesNotContain("\tat ");
            }
            writers.writeUntil(api, service::kill);
        }

        try (JarProcess service = new JarProcess(folder)) {
            Api api = service.api();
            writers.assertNothingLost(api);
            writers.writeUntil(api, this::killDatabase);
            await().atMost(Duration.ofMinutes(1))
                    .during(Duration.ofSeconds(1))
                    .until(() -> api.get("/v1/sets").status() == 200);
            writers.assertNothingLost(api);
            writers.writeUntil(api, () -> {
                killDatabase();
                service.kill();
            });
        }

        try (JarProcess service = new JarProcess(folder)) {
            writers.assertNothingLost(service.api());
            assertThat(writers.statuses).containsOnly(200, 503);
            assertStopsInOrder(service);
        }
    }

    private void assertTheFirstStartIsBrief(JarProcess service, Api api) throws IOException {
        await().until(() -> service.log().contains("Admin token"));
        String url = "http://127.0.0.1:" + api.port();
        assertThat(service.log()
                        .lines()
                        .filter(line -> !line.startsWith("WARNING: ") && !line.contains(" VM warning: ")))
                .hasSizeLessThan(12)
                .endsWith(
                        "  Console       " + url + "/console/",
                        "  API explorer  " + url + "/swagger-ui.html",
                        "  Admin token   in " + folder.toRealPath().resolve("data/admin-token"));
        assertThat(service.log()).doesNotContain(password(), api.token());
    }

    private void assertDurableAndPrivate() throws IOException, SQLException {
        String url = "jdbc:postgresql://127.0.0.1:" + new ClusterDirectory(folder.resolve("data/postgres")).port()
                + "/postgres";
        assertThatThrownBy(() -> DriverManager.getConnection(url, "postgres", "guess"))
                .hasMessageContaining("password");
        try (Connection connection = DriverManager.getConnection(url, "postgres", password())) {
            ResultSet settings = connection.createStatement().executeQuery("""
                    SELECT string_agg(name || '=' || setting, ' ' ORDER BY name) FROM pg_settings
                    WHERE name IN ('fsync', 'full_page_writes', 'listen_addresses', 'synchronous_commit', 'unix_socket_directories')""");
            settings.next();
            assertThat(settings.getString(1))
                    .isEqualTo(
                            "fsync=on full_page_writes=on listen_addresses=127.0.0.1 synchronous_commit=on unix_socket_directories=");
        }
        for (String secret : List.of("admin-token", "postgres-password")) {
            assertThat(Files.getPosixFilePermissions(folder.resolve("data").resolve(secret)))
                    .isEqualTo(PosixFilePermissions.fromString("rw-------"));
        }
    }

    private void assertStopsInOrder(JarProcess service) throws Exception {
        Api api = service.api();
        String set = "/v1/sets/" + api.newSet(Items.numbered(0, 1));
        try (TestSocket socket = new TestSocket(api, set + "/socket");
                EventStream feed = new EventStream(api, set + "/changes")) {
            socket.exchange(new byte[] {0x61});
            feed.next();
            service.stop();
            assertThat(socket.closure()).startsWith("1012 ");
            assertThat(feed.next()).isNull();
        }
        assertThat(folder.resolve("data/postgres/postmaster.pid")).doesNotExist();
        assertThat(service.log()).doesNotContain(password(), api.token(), " ERROR ", " WARN ");
    }

    private String password() throws IOException {
        return Files.readString(folder.resolve("data/postgres-password")).strip();
    }

    /** Kills the server that this test's service started, and its children. */
    private void killDatabase() {
        try {
            long pid = Long.parseLong(Files.readAllLines(folder.resolve("data/postgres/postmaster.pid"))
                    .get(0));
            ProcessHandle postmaster = ProcessHandle.of(pid).orElseThrow();
            List<ProcessHandle> children = postmaster.children().toList();
            postmaster.destroyForcibly();
            children.forEach(ProcessHandle::destroyForcibly);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Each write is ten items with consecutive numbers, so one that is half applied shows. */
    private static final class Writers {

        final Set<Integer> statuses = ConcurrentHashMap.newKeySet();
        private final Set<Item> acknowledged = ConcurrentHashMap.newKeySet();
        private final AtomicInteger next = new AtomicInteger();

        void writeUntil(Api api, Runnable fault) throws InterruptedException {
            int target = acknowledged.size() + 1000;
            List<Thread> threads = Stream.generate(() -> new Thread(() -> writeUntilRefused(api)))
                    .limit(4)
                    .toList();
            threads.forEach(Thread::start);
            await().atMost(Duration.ofMinutes(1)).until(() -> acknowledged.size() >= target);
            fault.run();
            for (Thread thread : threads) {
                thread.join();
            }
        }

        void assertNothingLost(Api api) {
            List<Item> stored = api.get("/v1/sets/durable/records", "Accept", Api.CSV)
                    .ok()
                    .body()
                    .lines()
                    .skip(1)
                    .map(row -> row.split(",", -1))
                    .map(row -> new Item(Long.parseLong(row[0]), Id.fromHex(row[1])))
                    .toList();
            assertThat(new HashSet<>(stored).containsAll(acknowledged))
                    .as("all acknowledged writes are stored")
                    .isTrue();
            assertThat(stored.stream()
                            .collect(Collectors.groupingBy(item -> item.timestamp() / 10, Collectors.counting()))
                            .values())
                    .containsOnly(10L);
            api.assertIndexHolds("durable", stored);
        }

        private void writeUntilRefused(Api api) {
            for (int status = 200; status == 200 && next.get() < 1_000_000; ) {
                int start = next.getAndAdd(10);
                List<Item> items = Items.numbered(start, start + 10);
                try {
                    status = api.add("durable", items).status();
                } catch (CompletionException connectionLost) {
                    return;
                }
                statuses.add(status);
                if (status == 200) {
                    acknowledged.addAll(items);
                }
            }
        }
    }
}
