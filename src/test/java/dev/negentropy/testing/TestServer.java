package dev.negentropy.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.util.FileSystemUtils;

/** A real PostgreSQL, primary or standby. A test that makes it fail starts one of its own. */
public final class TestServer implements AutoCloseable {

    private static final Duration PATIENCE = Duration.ofMinutes(1);

    private final EmbeddedPostgres postgres;
    private final Path directory;
    private final ProcessHandle postmaster;
    private final List<String> settings;
    private final AtomicInteger databases = new AtomicInteger();

    /** Each setting is {@code name=value}. */
    public TestServer(String... settings) {
        this(EmbeddedPostgres.builder(), List.of(settings));
    }

    private TestServer(EmbeddedPostgres.Builder builder, List<String> settings) {
        // A crash of the server alone loses nothing that reached the operating system, so fsync can stay off.
        builder.setServerConfig("listen_addresses", "127.0.0.1")
                .setServerConfig("synchronous_commit", "on")
                .setServerConfig("wal_keep_size", "256MB")
                .setServerConfig("wal_retrieve_retry_interval", "100ms")
                .setPGStartupWait(PATIENCE);
        settings.stream()
                .map(setting -> setting.split("=", 2))
                .forEach(pair -> builder.setServerConfig(pair[0], pair[1]));
        try {
            this.postgres = builder.start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        this.settings = settings;
        this.directory = Path.of(value("SHOW data_directory"));
        this.postmaster = ProcessHandle.of(
                        Long.parseLong(value("SELECT split_part(pg_read_file('postmaster.pid'), E'\\n', 1)")))
                .orElseThrow();
    }

    public int port() {
        return postgres.getPort();
    }

    public TestDatabase newDatabase() {
        String name = "test" + databases.incrementAndGet();
        database("postgres").sql("CREATE DATABASE " + name);
        return database(name);
    }

    public TestDatabase database(String name) {
        return new TestDatabase(port(), name);
    }

    /** Starts a standby that streams from this server, which goes on taking writes meanwhile. */
    public TestServer newStandby() throws IOException, SQLException {
        Path copy = Files.createTempDirectory("standby");
        BaseBackup.take(database("postgres"), directory, copy);
        Files.createFile(copy.resolve("standby.signal"));
        Files.writeString(
                copy.resolve("postgresql.auto.conf"),
                "primary_conninfo = 'host=127.0.0.1 port=" + port() + " user=postgres'\n");
        return new TestServer(EmbeddedPostgres.builder().setDataDirectory(copy).setCleanDataDirectory(false), settings);
    }

    /** Lets this standby replay all that its primary has flushed so far, and then stops it from receiving more. */
    public void detachFrom(TestServer primary) {
        awaitTrue("SELECT EXISTS (SELECT FROM pg_stat_wal_receiver WHERE status = 'streaming')");
        String flushed = primary.value("SELECT pg_current_wal_flush_lsn()");
        awaitTrue("SELECT pg_last_wal_replay_lsn() >= '" + flushed + "'");
        database("postgres").sql("ALTER SYSTEM SET primary_conninfo = ''");
        value("SELECT pg_reload_conf()");
        awaitTrue("SELECT NOT EXISTS (SELECT FROM pg_stat_wal_receiver)");
    }

    /** Makes this standby a primary. */
    public void promote() {
        assertThat(value("SELECT pg_promote()")).isEqualTo("t");
    }

    /** Kills the server's children, whereupon it throws away its memory and recovers from its log. */
    public void crash() {
        postmaster.children().toList().forEach(ProcessHandle::destroyForcibly);
    }

    /** Makes it fall silent with its connections open, as a cut network does. */
    public void freeze() throws IOException, InterruptedException {
        signal("-STOP", Stream.of(postmaster));
        signal("-STOP", postmaster.children());
    }

    public void thaw() throws IOException, InterruptedException {
        signal("-CONT", Stream.concat(postmaster.children(), Stream.of(postmaster)));
    }

    @Override
    public void close() throws IOException {
        postgres.close();
        FileSystemUtils.deleteRecursively(directory);
    }

    private String value(String query) {
        return database("postgres").sql(query).get(0);
    }

    private void awaitTrue(String query) {
        await().atMost(PATIENCE).pollInterval(Duration.ofMillis(20)).until(() -> "t".equals(value(query)));
    }

    private static void signal(String signal, Stream<ProcessHandle> processes)
            throws IOException, InterruptedException {
        new ProcessBuilder(
                        "sh",
                        "-c",
                        "kill " + signal
                                + processes.map(process -> " " + process.pid()).collect(Collectors.joining()))
                .start()
                .waitFor();
    }
}
