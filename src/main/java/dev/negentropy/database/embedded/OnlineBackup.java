package dev.negentropy.database.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Archives a data directory while its embedded server takes writes, by PostgreSQL's low-level backup functions. The
 * files are copied as they change, and the write-ahead log of that time makes them consistent at their first start.
 */
public final class OnlineBackup {

    private static final String WAL = "pg_wal";
    private static final String CONTROL_FILE = "pg_control";

    /** The server needs these folders, but nothing that is in them while it runs. */
    private static final Set<String> LEFT_EMPTY = Set.of(
            WAL, "pg_dynshmem", "pg_notify", "pg_replslot", "pg_serial", "pg_snapshots", "pg_stat_tmp", "pg_subtrans");

    private static final Pattern LEFT_OUT =
            Pattern.compile("postmaster\\..*|pgsql_tmp.*|pg_internal\\.init.*|" + CONTROL_FILE);
    private static final Pattern WAL_SEGMENT = Pattern.compile("[0-9A-F]{24}");

    private final Path root;
    private final ClusterDirectory cluster;

    /** Fails if no server is running in the data directory. */
    public OnlineBackup(Path dataDirectory) throws IOException {
        this.root = dataDirectory.toAbsolutePath().normalize();
        this.cluster = new ClusterDirectory(root.resolve(EmbeddedDatabase.CLUSTER));
        if (!cluster.holdsData()) {
            throw new IOException("There is no embedded database here");
        }
        if (!cluster.isReady()) {
            throw new IOException(
                    "Its database is not running. Start the service, or copy the folder while it is stopped");
        }
    }

    /** Writes a gzipped tar archive of a data directory, and closes the stream. */
    public void writeTo(OutputStream out) throws IOException {
        String password =
                Files.readString(root.resolve(EmbeddedDatabase.PASSWORD_FILE)).strip();
        String url = "jdbc:postgresql://127.0.0.1:" + cluster.port() + "/postgres";
        try (Connection connection = DriverManager.getConnection(url, PostgresServer.USER, password);
                Statement sql = connection.createStatement()) {
            write(sql, new BackupArchive(root, out));
        } catch (SQLException e) {
            throw new IOException("The database failed: " + e.getMessage(), e);
        }
    }

    private void write(Statement sql, BackupArchive archive) throws IOException, SQLException {
        // Until this connection ends, the slot keeps checkpoints from removing the log that the backup needs.
        row(sql, "SELECT pg_create_physical_replication_slot('backup_' || pg_backend_pid(), true, temporary => true)");
        String firstSegment = row(sql, "SELECT pg_walfile_name(pg_backup_start('negentropy', fast => true))")
                .get(0);

        archive.addFile(root.resolve(EmbeddedDatabase.PASSWORD_FILE));
        archive.addFileIfPresent(root.resolve("admin-token"));
        addFolder(cluster.directory(), archive);
        Path controlFile = cluster.directory().resolve("global").resolve(CONTROL_FILE);
        byte[] control = readUnchanged(controlFile);

        List<String> end =
                row(sql, "SELECT pg_walfile_name(lsn - 1), labelfile FROM pg_backup_stop(wait_for_archive => false)");
        addLog(firstSegment, end.get(0), archive);
        archive.add(cluster.directory().resolve("backup_label"), end.get(1).getBytes(UTF_8));

        // This fails if the server has restarted, and so dropped the slot.
        row(sql, "SELECT pg_drop_replication_slot('backup_' || pg_backend_pid())");
        // The server does not start without this file, so an archive that was cut short is never taken for whole.
        archive.add(controlFile, control);
        archive.finish();
    }

    /** A file or folder may vanish meanwhile. Replaying the log makes up for that. */
    private static void addFolder(Path folder, BackupArchive archive) throws IOException {
        archive.addFolder(folder);
        if (LEFT_EMPTY.contains(nameOf(folder))) {
            return;
        }
        for (Path entry : entriesOf(folder)) {
            if (LEFT_OUT.matcher(nameOf(entry)).matches()) {
                continue;
            }
            if (Files.isDirectory(entry)) {
                addFolder(entry, archive);
            } else {
                archive.addFileIfPresent(entry);
            }
        }
    }

    private void addLog(String first, String last, BackupArchive archive) throws IOException {
        for (Path segment : entriesOf(cluster.directory().resolve(WAL))) {
            String name = nameOf(segment);
            if (WAL_SEGMENT.matcher(name).matches() && name.compareTo(first) >= 0 && name.compareTo(last) <= 0) {
                archive.addFile(segment);
            }
        }
    }

    /** The server rewrites its control file in place, so a single read could see half of a write. */
    private static byte[] readUnchanged(Path file) throws IOException {
        byte[] content;
        do {
            content = Files.readAllBytes(file);
        } while (!Arrays.equals(content, Files.readAllBytes(file)));
        return content;
    }

    private static List<Path> entriesOf(Path folder) throws IOException {
        try (Stream<Path> entries = Files.list(folder)) {
            return entries.sorted().toList();
        } catch (NoSuchFileException removed) {
            return List.of();
        }
    }

    private static String nameOf(Path file) {
        return String.valueOf(file.getFileName());
    }

    private static List<String> row(Statement sql, String query) throws SQLException {
        try (ResultSet result = sql.executeQuery(query)) {
            result.next();
            List<String> values = new ArrayList<>();
            for (int column = 1; column <= result.getMetaData().getColumnCount(); column++) {
                values.add(result.getString(column));
            }
            return values;
        }
    }
}
