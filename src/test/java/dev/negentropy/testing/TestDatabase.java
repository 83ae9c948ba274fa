package dev.negentropy.testing;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.stream.Collectors;

/** An empty database of its own, in one real PostgreSQL that all tests share. */
public record TestDatabase(int port, String name) {

    public static TestDatabase create() {
        return Shared.SERVER.newDatabase();
    }

    public static TestServer sharedServer() {
        return Shared.SERVER;
    }

    public String url() {
        return "r2dbc:postgresql://127.0.0.1:" + port + "/" + name;
    }

    /** Runs a statement, and returns the first column of its result, if it has one. */
    public List<String> sql(String sql) {
        try (Connection connection = connect();
                Statement statement = connection.createStatement()) {
            List<String> values = new ArrayList<>();
            if (statement.execute(sql)) {
                ResultSet rows = statement.getResultSet();
                while (rows.next()) {
                    values.add(rows.getString(1));
                }
            }
            return values;
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }

    /**
     * Copies every table and sequence, and returns what puts them back. That restore leaves the server and its
     * connections as they are, so nothing but the data shows that it happened.
     */
    public Runnable backUp() {
        String schema = "backup_" + UUID.randomUUID().toString().replace("-", "");
        List<String> tables = sql("SELECT tablename FROM pg_tables WHERE schemaname = 'public'");
        sql("BEGIN ISOLATION LEVEL REPEATABLE READ; CREATE SCHEMA " + schema + ";"
                + forEach(tables, "CREATE TABLE " + schema + ".%1$s AS TABLE %1$s;") + "COMMIT");
        List<String> sequences = sql("""
                SELECT format('SELECT setval(%L, %s, %L);', sequencename, coalesce(last_value, 1), last_value IS NOT NULL)
                FROM pg_sequences WHERE schemaname = 'public'""");
        return () -> sql(
                forEach(tables, "DELETE FROM %1$s; INSERT INTO %1$s OVERRIDING SYSTEM VALUE TABLE " + schema + ".%1$s;")
                        + String.join("", sequences));
    }

    public Connection connect() throws SQLException {
        return DriverManager.getConnection(jdbcUrl(), "postgres", "");
    }

    public String jdbcUrl() {
        return "jdbc:postgresql://127.0.0.1:" + port + "/" + name;
    }

    /** Returns the items in a set's table rows, past the service and its index. */
    public List<Item> itemsOf(String set) {
        return sql(
                        "SELECT ts || ' ' || encode(records.id, 'hex') FROM records JOIN sets ON sets.id = set_id WHERE name = '"
                                + set + "'")
                .stream()
                .map(row -> row.split(" ", 2))
                .map(row -> new Item(Long.parseLong(row[0]) ^ Long.MIN_VALUE, Id.fromHex(row[1])))
                .toList();
    }

    private static String forEach(List<String> tables, String statement) {
        return tables.stream().map(statement::formatted).collect(Collectors.joining());
    }

    private static final class Shared {
        static final TestServer SERVER = new TestServer();
    }
}
