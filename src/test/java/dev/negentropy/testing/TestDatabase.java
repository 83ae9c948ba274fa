package dev.negentropy.testing;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** An empty database of its own, in one real PostgreSQL that all tests share. */
public record TestDatabase(String name) {

    private static final EmbeddedPostgres SERVER = startServer();
    private static final AtomicInteger COUNT = new AtomicInteger();

    public static TestDatabase create() {
        TestDatabase database = new TestDatabase("test" + COUNT.incrementAndGet());
        new TestDatabase("postgres").sql("CREATE DATABASE " + database.name);
        return database;
    }

    public String url() {
        return "r2dbc:postgresql://127.0.0.1:" + SERVER.getPort() + "/" + name;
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

    public Connection connect() throws SQLException {
        return DriverManager.getConnection(SERVER.getJdbcUrl("postgres", name));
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

    private static EmbeddedPostgres startServer() {
        try {
            return EmbeddedPostgres.builder()
                    .setServerConfig("listen_addresses", "127.0.0.1")
                    .start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
