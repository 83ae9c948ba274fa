package dev.negentropy.bench.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.testing.Api;
import dev.negentropy.testing.JarProcess;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.util.FileSystemUtils;

/** The built jar on its embedded database, in a temporary folder that goes when it is closed. */
public final class RunningService implements AutoCloseable {
    private static final Pattern LIVE_BYTES = Pattern.compile("Total +\\d+ +(\\d+)");

    /** Direct buffers are counted here, however they were allocated. */
    private static final Pattern DIRECT_KILOBYTES = Pattern.compile("Other \\(reserved=\\d+KB, committed=(\\d+)KB");

    private static final int ERROR_LINES = 60;

    private final Path folder;
    private String heap;
    private JarProcess process;
    private Api api;

    /** The bytes in use after a full collection. */
    public record Memory(long heap, long direct) {}

    public record Resident(long jvm, long postgres) {
        public long total() {
            return jvm + postgres;
        }
    }

    public RunningService(String heap, String... settings) throws IOException {
        this.folder = Files.createTempDirectory("negentropy-bench");
        this.heap = heap;
        start(settings);
    }

    /** Starts it again on the same data, with other settings. */
    public void restart(String... settings) throws IOException {
        process.close();
        requireNoError(process.log());
        start(settings);
    }

    public void restartWithHeap(String size) throws IOException {
        heap = size;
        restart();
    }

    public Api api() {
        return api;
    }

    public URI relay() {
        return URI.create("ws://127.0.0.1:" + api.port() + "/");
    }

    public Link socket(String set) {
        return new Link(relay().resolve("/v1/sets/" + set + "/socket?access_token=" + api.token()));
    }

    public Connection database() throws IOException, SQLException {
        String port = Files.readAllLines(folder.resolve("data/postgres/postmaster.pid"))
                .get(3);
        return DriverManager.getConnection(
                "jdbc:postgresql://127.0.0.1:" + port + "/postgres",
                "postgres",
                Files.readString(folder.resolve("data/postgres-password")).strip());
    }

    public Memory memory() throws IOException {
        return new Memory(
                diagnose("GC.class_histogram", LIVE_BYTES), diagnose("VM.native_memory", DIRECT_KILOBYTES) * 1024);
    }

    /** Returns the memory that Linux holds for the JVM and for PostgreSQL's processes, with shared pages counted once. */
    public Resident resident() throws IOException {
        long postmaster = Long.parseLong(Files.readAllLines(folder.resolve("data/postgres/postmaster.pid"))
                .get(0));
        return new Resident(
                ProcessMemory.of(process.pid()).resident(),
                ProcessMemory.withDescendants(Stream.of(postmaster)).resident());
    }

    /** Reads a metric that has no labels. */
    public double metric(String name) {
        return api.get("/actuator/prometheus")
                .ok()
                .body()
                .lines()
                .filter(line -> line.startsWith(name + " "))
                .mapToDouble(line -> Double.parseDouble(line.substring(name.length())))
                .findFirst()
                .orElseThrow();
    }

    /** Stops it, and fails if it has logged an error. */
    @Override
    public void close() throws IOException {
        process.close();
        String log = process.log();
        FileSystemUtils.deleteRecursively(folder);
        requireNoError(log);
    }

    private void start(String... settings) throws IOException {
        // Tests start the jar without the optimizing compiler.
        Stream<String> options = Stream.of(
                "-XX:TieredStopAtLevel=4",
                "-XX:NativeMemoryTracking=summary",
                "-XX:+ExitOnOutOfMemoryError",
                "-Xmx" + heap);
        process = new JarProcess(
                folder, Stream.concat(options, Stream.of(settings)).toArray(String[]::new));
        api = process.api();
    }

    private static void requireNoError(String log) {
        String firstError = log.lines()
                .dropWhile(line -> !line.contains(" ERROR ") && !line.contains("OutOfMemoryError"))
                .limit(ERROR_LINES)
                .collect(Collectors.joining("\n"));
        if (!firstError.isEmpty()) {
            throw new AssertionError("The service logged an error:\n" + firstError);
        }
    }

    private long diagnose(String command, Pattern figure) throws IOException {
        Process jcmd = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "jcmd").toString(),
                        Long.toString(process.pid()),
                        command)
                .start();
        return Long.parseLong(figure.matcher(new String(jcmd.getInputStream().readAllBytes(), UTF_8))
                .results()
                .findFirst()
                .orElseThrow()
                .group(1));
    }
}
