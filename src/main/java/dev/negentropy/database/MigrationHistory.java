package dev.negentropy.database;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashSet;
import java.util.Set;
import java.util.zip.CRC32;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;

/** Reads Flyway's history without Flyway, which is slow to load and has nothing to do on most starts. */
final class MigrationHistory {

    static final String TABLE = "negentropy_migrations";

    private static final String EXISTS =
            "SELECT FROM pg_tables WHERE schemaname = current_schema() AND tablename = '" + TABLE + "'";
    private static final String APPLIED =
            "SELECT script, checksum, success FROM " + TABLE + " WHERE type NOT IN ('BASELINE', 'SCHEMA')";

    private MigrationHistory() {}

    /** Tells whether exactly this build's migrations have been applied, each with the text that it has now. */
    static boolean isCurrent(Connection connection) throws IOException, SQLException {
        return applied(connection).equals(bundled());
    }

    private static Set<Entry> applied(Connection connection) throws SQLException {
        Set<Entry> entries = new HashSet<>();
        try (Statement statement = connection.createStatement()) {
            if (statement.executeQuery(EXISTS).next()) {
                ResultSet row = statement.executeQuery(APPLIED);
                while (row.next()) {
                    entries.add(new Entry(row.getString(1), row.getInt(2), row.getBoolean(3)));
                }
            }
        }
        return entries;
    }

    private static Set<Entry> bundled() throws IOException {
        Set<Entry> entries = new HashSet<>();
        for (Resource script : new PathMatchingResourcePatternResolver(MigrationHistory.class.getClassLoader())
                .getResources("classpath:db/migration/*")) {
            // Flyway's checksum leaves out the ends of lines.
            CRC32 checksum = new CRC32();
            script.getContentAsString(UTF_8).lines().forEach(line -> checksum.update(line.getBytes(UTF_8)));
            entries.add(new Entry(String.valueOf(script.getFilename()), (int) checksum.getValue(), true));
        }
        return entries;
    }

    private record Entry(String script, int checksum, boolean succeeded) {}
}
