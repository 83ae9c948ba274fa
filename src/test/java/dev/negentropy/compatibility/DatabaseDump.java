package dev.negentropy.compatibility;

import dev.negentropy.testing.TestDatabase;
import java.util.ArrayList;
import java.util.List;
import org.flywaydb.core.Flyway;

/** A database's rows as SQL. Its schema comes from the released migrations, which never change. */
final class DatabaseDump {

    private static final String HISTORY_TABLE = "negentropy_migrations";
    private static final String VERSION_LINE = "-- Schema version ";

    private DatabaseDump() {}

    static String of(TestDatabase database) {
        List<String> lines = new ArrayList<>(
                database.sql("SELECT '" + VERSION_LINE + "' || max(version::int) FROM " + HISTORY_TABLE));
        for (String table : database.sql("SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1")) {
            String values = database.sql("""
        SELECT string_agg(format('quote_nullable(%%I)', attname), ', ' ORDER BY attnum) FROM pg_attribute
        WHERE attrelid = '%s'::regclass AND attnum > 0 AND NOT attisdropped""".formatted(table)).get(0);
            List<String> rows = database.sql("SELECT '(' || concat_ws(', ', " + values + ") || ')' FROM " + table);
            lines.add("DELETE FROM " + table + ";");
            if (!rows.isEmpty()) {
                lines.add(
                        "INSERT INTO " + table + " OVERRIDING SYSTEM VALUE VALUES\n" + String.join(",\n", rows) + ";");
            }
        }
        lines.addAll(database.sql("""
        SELECT format('SELECT setval(%L, %s);', sequencename, last_value) FROM pg_sequences
        WHERE schemaname = 'public' AND last_value IS NOT NULL ORDER BY 1"""));
        return String.join("\n", lines) + "\n";
    }

    static TestDatabase restore(String dump) {
        TestDatabase database = TestDatabase.create();
        Flyway.configure()
                .dataSource(database.jdbcUrl(), "postgres", "")
                .table(HISTORY_TABLE)
                .target(dump.substring(VERSION_LINE.length(), dump.indexOf('\n')))
                .load()
                .migrate();
        database.sql(dump);
        return database;
    }
}
