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

/** An empty database of its own, in one real PostgreSQL that all tests share. */
public record TestDatabase(int port, String name) {

    public static TestDatabase create() {
        return Shared.SERVER.newDatabase();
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

    public Connection connect() throws SQLException {
        return DriverManager.getConnection("jdbc:postgresql://127.0.0.1:" + port + "/" + name, "postgres", "");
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

    private static final class Shared {
        static final TestServer SERVER = new TestServer();
    }
}
