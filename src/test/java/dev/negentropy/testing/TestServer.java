package dev.negentropy.testing;

import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A real PostgreSQL. A test that makes it fail starts one of its own. */
public final class TestServer implements AutoCloseable {

    private final EmbeddedPostgres postgres;
    private final ProcessHandle postmaster;
    private final AtomicInteger databases = new AtomicInteger();

    public TestServer() {
        try {
            // A crash of the server alone loses nothing that reached the operating system, so fsync can stay off.
            postgres = EmbeddedPostgres.builder()
                    .setServerConfig("listen_addresses", "127.0.0.1")
                    .setServerConfig("synchronous_commit", "on")
                    .setPGStartupWait(Duration.ofMinutes(1))
                    .start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        this.postmaster = ProcessHandle.of(Long.parseLong(database("postgres")
                        .sql("SELECT split_part(pg_read_file('postmaster.pid'), E'\\n', 1)")
                        .get(0)))
                .orElseThrow();
    }

    public TestDatabase newDatabase() {
        String name = "test" + databases.incrementAndGet();
        database("postgres").sql("CREATE DATABASE " + name);
        return database(name);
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
    }

    private TestDatabase database(String name) {
        return new TestDatabase(postgres.getPort(), name);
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
