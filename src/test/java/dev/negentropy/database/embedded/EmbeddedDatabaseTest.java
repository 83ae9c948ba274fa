package dev.negentropy.database.embedded;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.negentropy.database.DataDirectory;
import dev.negentropy.database.StartupFailure;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.function.Predicate;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.util.unit.DataSize;

class EmbeddedDatabaseTest {

    /** Shared, since creating a cluster takes seconds. */
    @TempDir
    static Path data;

    @Test
    @ExtendWith(OutputCaptureExtension.class)
    void aFailedStartOrRestartNamesItsCauseAndTheNextSucceedsOnceThatIsGone(CapturedOutput log) throws Exception {
        Path versionFile = data.resolve("postgres/PG_VERSION");
        String version;
        try (EmbeddedDatabase database = start(data)) {
            version = Files.readString(versionFile);
            new PostgresServer(new PostgresPrograms(data.resolve("postgres-binaries")), cluster(data)).stop();
            Files.writeString(versionFile, "16\n");

            database.restartIfDead();
            database.restartIfDead();
            assertThat(log.getOut()).containsOnlyOnce("initialized by PostgreSQL version 16");

            Files.writeString(versionFile, version);
            database.restartIfDead();
            assertThat(sql(data, "SELECT 1")).isEqualTo("1");
        }

        Files.writeString(versionFile, "16\n");
        try {
            assertThatThrownBy(() -> start(data))
                    .isInstanceOf(StartupFailure.class)
                    .hasMessageContainingAll(data.toString(), "initialized by PostgreSQL version 16");
        } finally {
            Files.writeString(versionFile, version);
        }
    }

    @Test
    @SuppressWarnings("try")
    void aBackupHoldsOneMomentThoughRowsChangeAndCheckpointsPassWhileItIsTaken(
            @TempDir Path whole, @TempDir Path cutShort) throws Exception {
        ChangingDatabase archive = new ChangingDatabase();
        try (EmbeddedDatabase database = start(data)) {
            sql(data, """
                    CREATE TABLE rows (id int PRIMARY KEY, round int);
                    INSERT INTO rows SELECT generate_series(1, 5000), 0""");
            new OnlineBackup(data).writeTo(archive);
            assertThat(sql(data, "SELECT count(*) FROM pg_replication_slots")).isEqualTo("0");
        }
        assertThatThrownBy(() -> new OnlineBackup(data)).hasMessageContaining("not running");

        unpack(archive.toByteArray(), whole, name -> true);
        try (EmbeddedDatabase restored = start(whole)) {
            assertThat(sql(whole, "SELECT count(*) || ' ' || min(round) || ' ' || max(round) FROM rows"))
                    .isEqualTo("5000 %1$d %1$d", ChangingDatabase.ROUNDS);
        }

        unpack(archive.toByteArray(), cutShort, name -> !name.contains("pg_wal/0"));
        assertThatThrownBy(() -> start(cutShort)).hasMessageContaining("pg_control");
    }

    /** Receives a backup. As its first bytes arrive, it rewrites every row, and lets checkpoints recycle the log. */
    private static final class ChangingDatabase extends ByteArrayOutputStream {

        static final int ROUNDS = 3;
        private static final int BYTES_A_ROUND = 500_000;

        private int round;

        @Override
        public synchronized void write(byte[] bytes, int offset, int length) {
            super.write(bytes, offset, length);
            if (round < ROUNDS && size() > (round + 1) * BYTES_A_ROUND) {
                round++;
                sql(data, "UPDATE rows SET round = " + round + "; SELECT pg_switch_wal()");
                sql(data, "CHECKPOINT");
            }
        }
    }

    /** Unpacks entries until one is not wanted. */
    private static void unpack(byte[] archive, Path folder, Predicate<String> wanted) throws IOException {
        Files.createSymbolicLink(folder.resolve("postgres-binaries"), data.resolve("postgres-binaries"));
        try (var tar = new TarArchiveInputStream(new GZIPInputStream(new ByteArrayInputStream(archive)))) {
            for (TarArchiveEntry entry = tar.getNextEntry();
                    entry != null && wanted.test(entry.getName());
                    entry = tar.getNextEntry()) {
                if (entry.isDirectory()) {
                    Files.createDirectories(entry.resolveIn(folder));
                } else {
                    Files.copy(tar, entry.resolveIn(folder));
                }
            }
        }
    }

    private static EmbeddedDatabase start(Path folder) throws IOException, InterruptedException {
        return new EmbeddedDatabase(new DataDirectory(folder.toString()), DataSize.ofMegabytes(16));
    }

    private static ClusterDirectory cluster(Path folder) {
        return new ClusterDirectory(folder.resolve("postgres"));
    }

    /** Runs statements, and returns the first value that the first gives, if any. */
    private static String sql(Path folder, String sql) {
        try (Connection connection = DriverManager.getConnection(
                        "jdbc:postgresql://127.0.0.1:" + cluster(folder).port() + "/postgres",
                        "postgres",
                        Files.readString(folder.resolve("postgres-password")).strip());
                Statement statement = connection.createStatement()) {
            return statement.execute(sql) && statement.getResultSet().next()
                    ? statement.getResultSet().getString(1)
                    : null;
        } catch (IOException | SQLException e) {
            throw new IllegalStateException(e);
        }
    }
}
