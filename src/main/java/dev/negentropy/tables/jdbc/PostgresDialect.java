package dev.negentropy.tables.jdbc;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.tables.Column;
import dev.negentropy.tables.ColumnType;
import java.net.URLEncoder;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Types;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** PostgreSQL, from version 12. Cells are the server's own text, and are bound as text for it to parse. */
final class PostgresDialect implements Dialect {

    /** With row_security off, a policy that would hide rows fails the query instead. */
    private static final List<String> SETTINGS = List.of(
            "SET LOCAL TimeZone = 'UTC'",
            "SET LOCAL DateStyle = 'ISO, YMD'",
            "SET LOCAL IntervalStyle = 'postgres'",
            "SET LOCAL extra_float_digits = 3",
            "SET LOCAL bytea_output = 'hex'",
            "SET LOCAL lc_monetary = 'C'",
            "SET LOCAL array_nulls = on",
            "SET LOCAL row_security = off");

    /** The planner takes each row for a bucket of its own, and would sort them all and compile the query. */
    private static final List<String> PLANNING =
            List.of("SET LOCAL work_mem = '64MB'", "SET LOCAL enable_sort = off", "SET LOCAL jit = off");

    private static final String TABLE = """
            SELECT class.oid::text, format('%I.%I', nspname, relname), greatest(reltuples, 0)::bigint
            FROM pg_class class JOIN pg_namespace namespace ON namespace.oid = relnamespace
            WHERE class.oid = coalesce(to_regclass(?), to_regclass(lower(?)))""";

    private static final String COLUMNS = """
            WITH RECURSIVE typed AS (
                SELECT attnum, attname, attgenerated, atttypid AS type_id FROM pg_attribute
                WHERE attrelid = ?::oid AND attnum > 0 AND NOT attisdropped
                UNION ALL
                SELECT attnum, attname, attgenerated, typbasetype FROM typed JOIN pg_type ON oid = type_id
                WHERE typtype = 'd')
            SELECT attname, CASE typtype WHEN 'e' THEN 'text' ELSE typname END, format_type(oid, NULL), attgenerated <> ''
            FROM typed JOIN pg_type ON oid = type_id WHERE typtype <> 'd' ORDER BY attnum""";

    private static final String PRIMARY_KEY = """
            SELECT attname FROM pg_constraint, unnest(conkey) WITH ORDINALITY AS part(number, place), pg_attribute
            WHERE conrelid = ?::oid AND contype = 'p' AND attrelid = conrelid AND attnum = number ORDER BY place""";

    private static final Map<String, String> PROPERTIES_BY_VARIABLE =
            Map.of("PGUSER", "user", "PGPASSWORD", "password", "PGSSLMODE", "sslmode", "PGSSLROOTCERT", "sslrootcert");

    /** The driver reads the password file itself. */
    @Override
    public Connection connect(TableUrl url, Map<String, String> environment) throws SQLException {
        Map<String, String> defaults =
                new HashMap<>(Map.of("ApplicationName", "negentropy", "tcpKeepAlive", "true", "loginTimeout", "30"));
        PROPERTIES_BY_VARIABLE.forEach((variable, property) ->
                Optional.ofNullable(environment.get(variable)).ifPresent(value -> defaults.put(property, value)));
        String host = url.host().isEmpty() ? environment.getOrDefault("PGHOST", "localhost") : url.host();
        String port = host.matches(".*:\\d+") ? "" : ":" + environment.getOrDefault("PGPORT", "5432");
        Connection connection = DriverManager.getConnection(
                "jdbc:postgresql://" + host + port + "/" + URLEncoder.encode(url.database(), UTF_8),
                url.properties(defaults));
        // Only then does the driver stream a result.
        connection.setAutoCommit(false);
        return connection;
    }

    @Override
    public List<String> begin(boolean writing) {
        String start = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, " + (writing ? "READ WRITE" : "READ ONLY");
        return Stream.of(List.of(start), SETTINGS, PLANNING, List.of("SET CONSTRAINTS ALL DEFERRED"))
                .flatMap(List::stream)
                .toList();
    }

    @Override
    public Optional<TableDefinition> describe(Queries queries, TableUrl url) throws SQLException {
        record Found(String oid, String sqlName, long rows) {}
        String name = url.schema().map(schema -> quote(schema) + ".").orElse("") + quote(url.table());
        List<Found> found =
                queries.list(TABLE, row -> new Found(row.getString(1), row.getString(2), row.getLong(3)), name, name);
        if (found.isEmpty()) {
            return Optional.empty();
        }
        Found table = found.get(0);
        List<Column> columns = queries.list(
                COLUMNS,
                row -> new Column(
                        row.getString(1),
                        type(row.getString(2)),
                        "PostgreSQL's " + row.getString(3),
                        row.getBoolean(4) ? Column.Writing.GENERATED : Column.Writing.BY_CLIENTS),
                table.oid());
        List<String> key = queries.list(PRIMARY_KEY, row -> Column.normalize(row.getString(1)), table.oid());
        return Optional.of(new TableDefinition(table.sqlName(), columns, key, table.rows(), true));
    }

    /** The cast drops the padding of char(n), which is no part of its value. */
    @Override
    public String select(Column column) {
        return quote(column.name()) + (column.type() == ColumnType.TEXT ? "::text" : "");
    }

    @Override
    public @Nullable String read(ResultSet row, int index, Column column) throws SQLException {
        return row.getString(index);
    }

    @Override
    public Object parameter(Column column, String cell) {
        return cell;
    }

    @Override
    public void bind(PreparedStatement statement, int index, @Nullable Object value) throws SQLException {
        statement.setObject(index, value, Types.OTHER);
    }

    /** An escape string means the same whatever standard_conforming_strings is. */
    @Override
    public String literal(Object value) {
        StringBuilder escaped = new StringBuilder();
        value.toString()
                .chars()
                .forEach(next -> escaped.append(
                        next == '\\'
                                ? "\\\\"
                                : next == '\''
                                        ? "''"
                                        : next < ' ' ? "\\x%02x".formatted(next) : String.valueOf((char) next)));
        return (escaped.indexOf("\\") < 0 ? "'" : "E'") + escaped + "'";
    }

    @Override
    public Sql holds(Column column, String cell, boolean isKey) {
        String name = quote(column.name());
        Sql equal = new Sql(name + " = ").value(cell);
        Sql sameText = switch (column.type()) {
            case TEXT, JSON -> new Sql(name + "::text COLLATE \"C\" = ").value(cell);
            // Many of these have no equality, and some cast to other text than they print.
            case OTHER ->
                new Sql("num_nonnulls(" + name + ") = 1 AND concat(" + name + ") COLLATE \"C\" = ").value(cell);
            default -> null;
        };
        if (sameText == null) {
            return equal;
        }
        return isKey && column.type() != ColumnType.JSON ? equal.text(" AND ").append(sameText) : sameText;
    }

    @Override
    public String insertInto(String table, String columns) {
        return Dialect.super.insertInto(table, columns) + " OVERRIDING SYSTEM VALUE";
    }

    @Override
    public Sql deleteOne(String table, Sql condition) {
        return new Sql("DELETE FROM " + table + " WHERE (tableoid, ctid) = (SELECT tableoid, ctid FROM " + table
                        + " WHERE ")
                .append(condition)
                .text(" LIMIT 1)");
    }

    @Override
    public List<String> scriptHeader() {
        return List.of("\\set ON_ERROR_STOP on", "SET client_encoding = 'UTF8';", "BEGIN;");
    }

    @Override
    public Optional<HashSql> hashSql() {
        return Optional.of(HashSql.POSTGRESQL);
    }

    private static ColumnType type(String name) {
        return switch (name) {
            case "text", "varchar", "bpchar", "name", "citext" -> ColumnType.TEXT;
            case "int2", "int4", "int8", "oid" -> ColumnType.INTEGER;
            case "numeric" -> ColumnType.DECIMAL;
            case "float4" -> ColumnType.FLOAT;
            case "float8" -> ColumnType.DOUBLE;
            case "bool" -> ColumnType.BOOLEAN;
            case "date" -> ColumnType.DATE;
            case "timestamp", "timestamptz" -> ColumnType.TIMESTAMP;
            case "time" -> ColumnType.TIME;
            case "bytea" -> ColumnType.BYTES;
            case "json", "jsonb" -> ColumnType.JSON;
            case "uuid" -> ColumnType.UUID;
            default -> ColumnType.OTHER;
        };
    }
}
