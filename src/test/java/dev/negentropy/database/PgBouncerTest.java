package dev.negentropy.database;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Programs;
import dev.negentropy.testing.TestDatabase;
import dev.negentropy.testing.TestService;
import io.r2dbc.spi.ConnectionFactoryOptions;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.r2dbc.core.DatabaseClient;

/** The service behind the real PgBouncer. */
class PgBouncerTest {

    private static final String AS_DOCUMENTED = "ignore_startup_parameters = extra_float_digits";

    private final String program = Programs.require("pgbouncer").toString();
    private final TestDatabase database = TestDatabase.create();

    @TempDir
    private Path folder;

    private Process pgbouncer;

    @AfterEach
    void stop() throws InterruptedException {
        if (pgbouncer != null) {
            pgbouncer.destroy();
            pgbouncer.waitFor();
        }
    }

    @Test
    void inSessionModeWritesNotificationsSettingsAndCancellingAllWork() throws Exception {
        database.sql("CREATE SCHEMA sync");
        String url = start("pool_mode = session", AS_DOCUMENTED).url() + "?schema=sync";
        try (TestService service = TestService.on(database, "spring.r2dbc.url=" + url);
                Connection holder = database.connect()) {
            Api api = service.api();
            String set = api.newSet(Items.numbered(0, 3));
            api.assertIndexHolds(set, Items.numbered(0, 3));
            assertThat(database.sql("SELECT count(*) FROM sync.records")).containsExactly("3");
            assertThat(service.bean(DatabaseClient.class)
                            .sql("SHOW enable_seqscan")
                            .map(row -> row.get(0))
                            .one()
                            .block())
                    .isEqualTo("off");

            Set<String> topics = ConcurrentHashMap.newKeySet();
            service.bean(Notifications.class).observe(topics::add);
            await().until(() ->
                    database.sql("NOTIFY negentropy, 'another-replica news'").isEmpty() && topics.contains("news"));

            holder.setAutoCommit(false);
            holder.createStatement().execute("LOCK sync.records");
            Socket leaving = api.sendRaw("GET /v1/sets/" + set + "/records", "Accept: " + Api.JSON, "");
            await().until(() -> blockedQueries() == 1);
            leaving.close();
            await().until(() -> blockedQueries() == 0);
        }
    }

    @ParameterizedTest
    @CsvSource({"transaction, 0", "transaction, 1", "statement, 0"})
    void anotherModeIsRefusedBeforeAnythingIsMigrated(String mode, int roundRobin) throws IOException {
        TestDatabase pooled =
                start("pool_mode = " + mode, "server_round_robin = " + roundRobin, "min_pool_size = 2", AS_DOCUMENTED);

        assertThatThrownBy(() -> migrate(pooled))
                .isInstanceOf(StartupFailure.class)
                .hasMessageContaining("transaction or statement mode");
        assertThat(database.sql("SELECT tablename FROM pg_tables WHERE schemaname = 'public'"))
                .isEmpty();
    }

    @Test
    void withoutTheDocumentedSettingTheStartSaysWhatToAdd() throws IOException {
        TestDatabase pooled = start("pool_mode = session");

        assertThatThrownBy(() -> TestService.on(pooled))
                .rootCause()
                .isInstanceOf(StartupFailure.class)
                .hasMessageContaining("extra_float_digits");
    }

    private static void migrate(TestDatabase pooled) throws Exception {
        new Migrations(ConnectionFactoryOptions.parse(pooled.url().replace("//", "//postgres@"))).run();
    }

    private int blockedQueries() {
        return database.sql(
                        "SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'")
                .size();
    }

    private TestDatabase start(String... settings) throws IOException {
        int port;
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = free.getLocalPort();
        }
        Path configuration = Files.writeString(
                folder.resolve("pgbouncer.ini"), """
        [databases]
        * = host=127.0.0.1 port=%d user=postgres
        [pgbouncer]
        listen_addr = 127.0.0.1
        listen_port = %d
        unix_socket_dir =
        auth_type = any
        default_pool_size = 25
        %s
        """.formatted(database.port(), port, String.join("\n", settings)));
        // It refuses to run as root.
        List<String> command = System.getProperty("user.name").equals("root")
                ? List.of(program, "-u", "nobody", configuration.toString())
                : List.of(program, configuration.toString());
        pgbouncer = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve("log").toFile())
                .start();
        await().ignoreExceptions().untilAsserted(() -> new Socket(InetAddress.getLoopbackAddress(), port).close());
        return new TestDatabase(port, database.name());
    }
}
