package dev.negentropy.tables.jdbc;

import dev.negentropy.tables.Column;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What differs between database engines. */
sealed interface Dialect permits PostgresDialect, MariaDbDialect, SqliteDialect {

    /** Connects. What the URL leaves out is taken from the engine's usual variables and files. */
    Connection connect(TableUrl url, Map<String, String> environment) throws SQLException;

    /** Returns the statements that start a transaction on one snapshot, with every setting fixed that affects a value's text. */
    List<String> begin(boolean writing);

    /** Returns empty if there is no such table. */
    Optional<TableDefinition> describe(Queries queries, TableUrl url) throws SQLException;

    default String quote(String name) {
        return '"' + name.replace("\"", "\"\"") + '"';
    }

    /** Returns the expression that {@link #read} expects for a column. */
    String select(Column column);

    /** Returns a cell, as text that loses nothing of the value. */
    @Nullable
    String read(ResultSet row, int index, Column column) throws SQLException;

    /** Returns a cell as the value to bind. */
    Object parameter(Column column, String cell);

    default void bind(PreparedStatement statement, int index, @Nullable Object value) throws SQLException {
        statement.setObject(index, value);
    }

    /** Writes what {@link #parameter} returned as SQL. */
    String literal(Object value);

    /**
     * Returns the condition that a column holds exactly this cell, whatever its collation.
     *
     * @param isKey whether the condition should also let an index be used
     */
    Sql holds(Column column, String cell, boolean isKey);

    /** Returns the start of an insert, up to its values. */
    default String insertInto(String table, String columns) {
        return "INSERT INTO " + table + " (" + columns + ")";
    }

    default String update(String table) {
        return "UPDATE " + table;
    }

    /** Returns the clause, if one is needed, between the values of an insert and its condition. */
    default String fromNothing() {
        return "";
    }

    /** Returns a statement that deletes only one of the rows that meet a condition. */
    Sql deleteOne(String table, Sql condition);

    /** Returns the lines that make the engine's own client read a script as UTF-8, and stop at its first error. */
    List<String> scriptHeader();

    /** Returns the engine's hash functions, if it has any. */
    Optional<HashSql> hashSql();

    /** Tells whether a write failed only because of another transaction, so that trying again may work. */
    default boolean isTransient(SQLException failure) {
        return "40001".equals(failure.getSQLState()) || "40P01".equals(failure.getSQLState());
    }
}
