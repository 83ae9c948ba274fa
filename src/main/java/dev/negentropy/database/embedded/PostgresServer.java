package dev.negentropy.database.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * Creates, starts and stops the server of one cluster. A failure is an {@link IOException} with PostgreSQL's own words,
 * as soon as it has given up. The launcher that comes with the programs would only time out.
 */
final class PostgresServer {

    static final String USER = "postgres";

    private static final Duration POLL = Duration.ofMillis(50);

    private final PostgresPrograms programs;
    private final ClusterDirectory cluster;

    PostgresServer(PostgresPrograms programs, ClusterDirectory cluster) {
        this.programs = programs;
        this.cluster = cluster;
    }

    /** Creates a cluster that needs the password from its first moment. */
    void create(Path passwordFile) throws IOException, InterruptedException {
        ProcessBuilder initdb = programs.command(
                "initdb",
                "--pgdata=" + cluster.directory(),
                "--username=" + USER,
                "--auth=scram-sha-256",
                "--pwfile=" + passwordFile,
                "--encoding=UTF-8",
                "--locale=C");
        if (PostgresPrograms.USER_HAS_NO_NAME) {
            runWithUserName(initdb);
        } else {
            run(initdb);
        }
    }

    /** Launches the server, which may then take minutes to recover from a crash. No setting may hold a space. */
    ServerOutput launch(Map<String, String> settings) throws IOException {
        String options =
                settings.entrySet().stream().map(setting -> "-c " + setting).collect(Collectors.joining(" "));
        // Through pg_ctl the server leaves our process group, so that Ctrl-C does not stop it before the service.
        ProcessBuilder start = pgCtl("start", "--no-wait", "--options=" + options);
        if (!PostgresPrograms.WINDOWS) {
            // Java closes a process's output when it exits, as pg_ctl does at once. This lasts as long as the server.
            start.command().addAll(0, List.of("sh", "-c", "\"$@\" 2>&1 | cat", "sh"));
        }
        return ServerOutput.of(start.redirectErrorStream(true).start());
    }

    /** Waits until a launched server takes connections. */
    void awaitReady(ServerOutput output) throws IOException, InterruptedException {
        while (!cluster.isReady()) {
            if (output.awaitEnd(POLL)) {
                throw new IOException(output.lastLines());
            }
        }
    }

    void stop() throws IOException, InterruptedException {
        if (cluster.isRunning()) {
            run(pgCtl("stop", "--mode=fast", "--timeout=20"));
        }
    }

    private ProcessBuilder pgCtl(String... arguments) {
        ProcessBuilder command = programs.command("pg_ctl", arguments);
        command.command().addAll(List.of("--silent", "--pgdata=" + cluster.directory()));
        return command;
    }

    /** Only initdb insists that its user has a name. The library nss_wrapper gives it one, where it is installed. */
    private static void runWithUserName(ProcessBuilder initdb) throws IOException, InterruptedException {
        Path users = Files.createTempFile("passwd", "");
        try {
            Files.writeString(
                    users,
                    "negentropy:x:%s:%s::/:/bin/sh\n"
                            .formatted(Files.getAttribute(users, "unix:uid"), Files.getAttribute(users, "unix:gid")));
            initdb.environment()
                    .putAll(Map.of(
                            "LD_PRELOAD", "libnss_wrapper.so",
                            "NSS_WRAPPER_PASSWD", users.toString(),
                            "NSS_WRAPPER_GROUP", "/etc/group"));
            run(initdb);
        } finally {
            Files.delete(users);
        }
    }

    private static void run(ProcessBuilder command) throws IOException, InterruptedException {
        Process process =
                command.redirectOutput(ProcessBuilder.Redirect.DISCARD).start();
        String errors = new String(process.getErrorStream().readAllBytes(), UTF_8);
        if (process.waitFor() != 0) {
            throw new IOException(errors.strip());
        }
    }
}
