package dev.negentropy.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.util.FileSystemUtils;

/** A real MariaDB that all tests share, if one is installed. Its defaults are such as would spoil a careless comparison. */
public final class MariaDbServer {

    private static MariaDbServer shared;

    private final int port;

    private MariaDbServer(Path server, Path installer) throws IOException, InterruptedException {
        Path folder = Files.createTempDirectory("mariadb");
        List<String> common = List.of(
                "--no-defaults",
                "--datadir=" + folder.resolve("data"),
                "--user=" + System.getProperty("user.name"),
                "--innodb-log-file-size=8M",
                "--innodb-flush-log-at-trx-commit=0");
        Process install =
                start(installer, common, folder, "--auth-root-authentication-method=normal", "--skip-test-db");
        assertThat(install.waitFor())
                .as(Files.readString(folder.resolve("log")))
                .isZero();
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            this.port = free.getLocalPort();
        }
        Process process = start(
                server,
                common,
                folder,
                "--bind-address=127.0.0.1",
                "--port=" + port,
                "--socket=" + folder.resolve("socket"),
                "--character-set-server=utf8mb4",
                "--default-time-zone=+05:30",
                "--sql-mode=NO_BACKSLASH_ESCAPES,PAD_CHAR_TO_FULL_LENGTH");
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            process.destroyForcibly().onExit().join();
            FileSystemUtils.deleteRecursively(folder.toFile());
        }));
        await().atMost(Duration.ofMinutes(1)).ignoreExceptions().until(() -> {
            try (Connection connection = connect("")) {
                return !connection.createStatement().execute("SET GLOBAL sql_select_limit = 3");
            }
        });
    }

    /** Starts it if need be, or skips the test. */
    public static synchronized MariaDbServer shared() {
        try {
            if (shared == null) {
                shared = new MariaDbServer(Programs.require("mariadbd"), Programs.require("mariadb-install-db"));
            }
            return shared;
        } catch (IOException | InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }

    public int port() {
        return port;
    }

    public Connection connect(String database) throws SQLException {
        return DriverManager.getConnection(
                "jdbc:mariadb://127.0.0.1:" + port + "/" + database + "?user=root&allowMultiQueries=true"
                        + "&sessionVariables=sql_select_limit=1000000,time_zone='+00:00'");
    }

    private static Process start(Path program, List<String> common, Path folder, String... options) throws IOException {
        return new ProcessBuilder(Stream.of(List.of(program.toString()), common, List.of(options))
                        .flatMap(List::stream)
                        .toList())
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve("log").toFile())
                .start();
    }
}
