package dev.negentropy.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The built jar, run as a user runs it: a process of its own, in a folder of its own. */
public final class JarProcess implements AutoCloseable {

    /** For a JVM that ends before optimizing, a concurrent collector or verifying the libraries' bytecode would pay. */
    public static final List<String> QUICK_START = List.of(
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            "-XX:+UnlockDiagnosticVMOptions",
            "-XX:-BytecodeVerificationRemote");

    private static final Pattern PORT = Pattern.compile("Netty started on port (\\d+)");

    private final Path folder;
    private final Path log;
    private final Process process;

    /** Arguments that start with {@code -X} go to the JVM. With no {@code -XX:} among them, it gets {@link #QUICK_START}. */
    public JarProcess(Path folder, String... arguments) throws IOException {
        this(Path.of("target/negentropy.jar"), folder, arguments);
    }

    /** Runs another jar than the one built here. */
    public JarProcess(Path jar, Path folder, String... arguments) throws IOException {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        if (Stream.of(arguments).noneMatch(argument -> argument.startsWith("-XX:"))) {
            command.addAll(QUICK_START);
        }
        Stream.of(arguments).filter(argument -> argument.startsWith("-X")).forEach(command::add);
        command.addAll(List.of("-jar", jar.toAbsolutePath().toString()));
        if (Stream.of(arguments).noneMatch(argument -> argument.startsWith("--server.port="))) {
            command.add("--server.port=0");
        }
        Stream.of(arguments).filter(argument -> !argument.startsWith("-X")).forEach(command::add);
        this.folder = folder;
        this.log = Files.createTempFile(folder, "service", ".log");
        this.process = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
    }

    /** Waits until the service has started, and returns a client with the generated token. */
    public Api api() throws IOException {
        return api(null)
                .withToken(Files.readString(folder.resolve("data/admin-token")).strip());
    }

    public Api api(String token) throws IOException {
        await().atMost(Duration.ofMinutes(2))
                .until(() -> log().contains("Started NegentropyApplication") || !process.isAlive());
        Matcher port = PORT.matcher(log());
        assertThat(port.find()).as(log()).isTrue();
        return new Api(Integer.parseInt(port.group(1)), token);
    }

    public long pid() {
        return process.pid();
    }

    public String log() throws IOException {
        return new String(Files.readAllBytes(log), UTF_8);
    }

    public int exitCode() {
        return process.onExit().orTimeout(2, TimeUnit.MINUTES).join().exitValue();
    }

    /** Sends SIGKILL. */
    public void kill() {
        process.destroyForcibly();
        exitCode();
    }

    /** Sends SIGTERM. */
    public void stop() {
        process.destroy();
        exitCode();
    }

    @Override
    public void close() {
        stop();
    }
}
