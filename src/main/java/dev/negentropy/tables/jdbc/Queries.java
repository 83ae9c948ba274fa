package dev.negentropy.tables.jdbc;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;

/** Runs statements on one connection. */
final class Queries {

    /** How many rows a driver holds at once. */
    private static final int FETCH_ROWS = 1000;

    private final Connection connection;
    private final Dialect dialect;

    interface RowReader<T> {
        T read(ResultSet row) throws SQLException;
    }

    interface RowVisitor {
        void visit(ResultSet row) throws SQLException;
    }

    Queries(Connection connection, Dialect dialect) {
        this.connection = connection;
        this.dialect = dialect;
    }

    void execute(List<String> statements) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            for (String sql : statements) {
                statement.execute(sql);
            }
        }
    }

    /** Returns how many rows the statement matched. */
    int update(Sql sql) throws SQLException {
        try (PreparedStatement statement = connection.prepareStatement(sql.withPlaceholders())) {
            for (int i = 0; i < sql.values().size(); i++) {
                dialect.bind(statement, i + 1, sql.values().get(i));
            }
            return statement.executeUpdate();
        }
    }

    /** Returns all rows of a small result. */
    <T> List<T> list(String sql, RowReader<T> reader, String... parameters) throws SQLException {
        try (PreparedStatement statement = connection.prepareStatement(sql)) {
            for (int i = 0; i < parameters.length; i++) {
                statement.setString(i + 1, parameters[i]);
            }
            List<T> rows = new ArrayList<>();
            try (ResultSet row = statement.executeQuery()) {
                while (row.next()) {
                    rows.add(reader.read(row));
                }
            }
            return rows;
        }
    }

    /** Returns the name of the type of a query's first column. */
    String typeOf(String sql) throws SQLException {
        try (Statement statement = connection.createStatement();
                ResultSet result = statement.executeQuery(sql)) {
            return result.getMetaData().getColumnTypeName(1);
        }
    }

    /** Streams a result of any size. The statement is not prepared, so a question mark in a user's condition is kept. */
    void stream(String sql, RowVisitor visitor) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.setEscapeProcessing(false);
            statement.setFetchSize(FETCH_ROWS);
            try (ResultSet row = statement.executeQuery(sql)) {
                while (row.next()) {
                    visitor.visit(row);
                }
            }
        }
    }
}
