package dev.negentropy.tables.jdbc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.negentropy.tables.Column;
import dev.negentropy.tables.ColumnType;
import dev.negentropy.tables.values.Numbers;
import dev.negentropy.tables.values.ValueType;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** MariaDB and MySQL. */
final class MariaDbDialect implements Dialect {

    /** A server's own modes and limits could pad text, cut values short, or cut a result short. */
    private static final String SETTINGS =
            "SET SESSION time_zone = '+00:00', sql_mode = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO',"
                    + " sql_select_limit = 18446744073709551615, sql_auto_is_null = 0, sql_safe_updates = 0, net_write_timeout = 3600";

    private static final String TABLE = """
            SELECT table_rows, COALESCE(transactions, 'YES') = 'YES'
            FROM information_schema.tables LEFT JOIN information_schema.engines USING (engine)
            WHERE table_schema = ? AND table_name = ?""";

    private static final String COLUMNS = """
            SELECT column_name, data_type, extra FROM information_schema.columns
            WHERE table_schema = ? AND table_name = ? ORDER BY ordinal_position""";

    private static final String PRIMARY_KEY = """
            SELECT column_name FROM information_schema.statistics
            WHERE table_schema = ? AND table_name = ? AND index_name = 'PRIMARY' ORDER BY seq_in_index""";

    /** "Record has changed since last read", under innodb_snapshot_isolation. */
    private static final int CHANGED_SINCE_SNAPSHOT = 1020;

    /** The driver's state for MySQL's default log-in, caching_sha2_password, on a connection that is not encrypted. */
    private static final String PASSWORD_NEEDS_TLS = "S1009";

    /** The server's refusal under require_secure_transport. */
    private static final int SERVER_NEEDS_TLS = 3159;

    @Override
    public Connection connect(TableUrl url, Map<String, String> environment) throws SQLException {
        Map<String, String> defaults = new HashMap<>(Map.of(
                "user",
                System.getProperty("user.name"),
                "database",
                url.database(),
                "useServerPrepStmts",
                "true",
                "allowLocalInfile",
                "false"));
        Optional.ofNullable(environment.get("MYSQL_PWD")).ifPresent(password -> defaults.put("password", password));
        defaults.putAll(MariaDbOptionFile.credentials(
                Path.of(environment.getOrDefault("HOME", System.getProperty("user.home")), ".my.cnf")));
        // The driver would print each failure, which the caller reports.
        System.setProperty("mariadb.logging.disable", "true");
        try {
            return open(url, defaults);
        } catch (SQLException e) {
            boolean needsTls = PASSWORD_NEEDS_TLS.equals(e.getSQLState()) || e.getErrorCode() == SERVER_NEEDS_TLS;
            if (!needsTls || url.configuresTls()) {
                throw e;
            }
            // As the mysql client does by default, this encrypts without checking the certificate.
            defaults.put("sslMode", "trust");
            return open(url, defaults);
        }
    }

    private static Connection open(TableUrl url, Map<String, String> defaults) throws SQLException {
        return requireNonNull(new org.mariadb.jdbc.Driver()
                .connect(
                        "jdbc:mariadb://" + (url.host().isEmpty() ? "localhost" : url.host()) + "/",
                        url.properties(defaults)));
    }

    @Override
    public List<String> begin(boolean writing) {
        return List.of(
                SETTINGS,
                "SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ",
                "START TRANSACTION WITH CONSISTENT SNAPSHOT, " + (writing ? "READ WRITE" : "READ ONLY"));
    }

    @Override
    public Optional<TableDefinition> describe(Queries queries, TableUrl url) throws SQLException {
        record Found(long rows, boolean transactional) {}
        String[] names = {url.schema().orElse(url.database()), url.table()};
        List<Found> found = queries.list(TABLE, row -> new Found(row.getLong(1), row.getBoolean(2)), names);
        if (found.isEmpty()) {
            return Optional.empty();
        }
        String sqlName = quote(names[0]) + "." + quote(names[1]);
        // The catalog lists only the columns that the user may see, so this fails unless that is all of them.
        queries.list("SELECT * FROM " + sqlName + " LIMIT 0", row -> true);
        List<Column> columns = new ArrayList<>();
        for (Column column :
                queries.list(COLUMNS, row -> column(row.getString(1), row.getString(2), row.getString(3)), names)) {
            columns.add(
                    isJson(queries, sqlName, column)
                            ? new Column(column.name(), ColumnType.JSON, "MariaDB's json", column.writing())
                            : column);
        }
        List<String> key = queries.list(PRIMARY_KEY, row -> Column.normalize(row.getString(1)), names);
        return Optional.of(new TableDefinition(
                sqlName, columns, key, found.get(0).rows(), found.get(0).transactional()));
    }

    @Override
    public String quote(String name) {
        return '`' + name.replace("`", "``") + '`';
    }

    /** Adding zero drops zero fill, makes a number of bits, and shows all the digits of a float. */
    @Override
    public String select(Column column) {
        String name = quote(column.name());
        return switch (column.type()) {
            case INTEGER, DECIMAL -> "(" + name + " + 0)";
            case FLOAT, DOUBLE -> "(" + name + " + 0e0)";
            case DATE, TIMESTAMP, TIME, UUID -> "CAST(" + name + " AS CHAR)";
            default -> name;
        };
    }

    @Override
    public @Nullable String read(ResultSet row, int index, Column column) throws SQLException {
        if (isBinary(column)) {
            byte[] bytes = row.getBytes(index);
            return bytes == null ? null : ValueType.formatBytes(bytes);
        }
        String cell = row.getString(index);
        return cell != null && column.type() == ColumnType.FLOAT
                ? Numbers.formatFloat((float) Double.parseDouble(cell))
                : cell;
    }

    @Override
    public Object parameter(Column column, String cell) {
        if (isBinary(column)) {
            return ValueType.parseBytes(cell).map(Object.class::cast).orElse(cell);
        }
        BigDecimal number = Numbers.parse(cell);
        if (number == null || Double.isInfinite(number.doubleValue())) {
            return cell;
        }
        return switch (column.type()) {
            case INTEGER, DECIMAL -> number;
            case FLOAT -> (double) Float.parseFloat(cell);
            case DOUBLE -> Double.parseDouble(cell);
            default -> cell;
        };
    }

    /** Text with a backslash or a control character goes in hex, which no SQL mode and no client reads otherwise. */
    @Override
    public String literal(Object value) {
        if (value instanceof String text) {
            return text.chars().anyMatch(next -> next == '\\' || next < ' ')
                    ? "_utf8mb4 " + literal(text.getBytes(UTF_8))
                    : "'" + text.replace("'", "''") + "'";
        }
        if (value instanceof Double number) {
            String digits = Numbers.format(number);
            return digits.contains("E") ? digits : digits + "E0";
        }
        return value instanceof byte[] bytes
                ? "X'" + HexFormat.of().formatHex(bytes) + "'"
                : ((BigDecimal) value).toPlainString();
    }

    @Override
    public Sql holds(Column column, String cell, boolean isKey) {
        String name = quote(column.name());
        Sql equal = new Sql(name + " = ").value(parameter(column, cell));
        if (column.type() != ColumnType.TEXT && column.type() != ColumnType.JSON) {
            return equal;
        }
        Sql sameBytes = new Sql("CAST(CONVERT(" + name + " USING utf8mb4) AS BINARY) = CAST(")
                .value(cell)
                .text(" AS BINARY)");
        return isKey && column.type() == ColumnType.TEXT ? equal.text(" AND ").append(sameBytes) : sameBytes;
    }

    @Override
    public String fromNothing() {
        return " FROM DUAL";
    }

    @Override
    public Sql deleteOne(String table, Sql condition) {
        return new Sql("DELETE FROM " + table + " WHERE ").append(condition).text(" LIMIT 1");
    }

    @Override
    public List<String> scriptHeader() {
        return List.of("SET NAMES utf8mb4;");
    }

    @Override
    public Optional<HashSql> hashSql() {
        return Optional.of(HashSql.MARIADB);
    }

    @Override
    public boolean isTransient(SQLException failure) {
        return failure.getErrorCode() == CHANGED_SINCE_SNAPSHOT || Dialect.super.isTransient(failure);
    }

    /** MariaDB's catalog calls JSON longtext, and only a result's metadata tells the two apart. */
    private boolean isJson(Queries queries, String table, Column column) throws SQLException {
        return column.typeName().endsWith(" longtext")
                && queries.typeOf("SELECT " + quote(column.name()) + " FROM " + table + " LIMIT 0")
                        .equalsIgnoreCase("json");
    }

    /** The other types are those of geometry and vectors. */
    private static boolean isBinary(Column column) {
        return column.type() == ColumnType.BYTES || column.type() == ColumnType.OTHER;
    }

    private static Column column(String name, String type, String extra) {
        String flags = extra.toLowerCase(Locale.ROOT);
        Column.Writing writing = flags.contains("virtual generated") || flags.contains("stored generated")
                ? Column.Writing.GENERATED
                : flags.contains("on update") ? Column.Writing.AUTO_UPDATED : Column.Writing.BY_CLIENTS;
        return new Column(name, type(type), "MariaDB's " + type, writing);
    }

    private static ColumnType type(String name) {
        return switch (name) {
            case "char", "varchar", "tinytext", "text", "mediumtext", "longtext", "enum", "set", "inet4", "inet6" ->
                ColumnType.TEXT;
            case "tinyint", "smallint", "mediumint", "int", "bigint", "bit", "year" -> ColumnType.INTEGER;
            case "decimal" -> ColumnType.DECIMAL;
            case "float" -> ColumnType.FLOAT;
            case "double" -> ColumnType.DOUBLE;
            case "date" -> ColumnType.DATE;
            case "datetime", "timestamp" -> ColumnType.TIMESTAMP;
            case "time" -> ColumnType.TIME;
            case "binary", "varbinary", "tinyblob", "blob", "mediumblob", "longblob" -> ColumnType.BYTES;
            case "json" -> ColumnType.JSON;
            case "uuid" -> ColumnType.UUID;
            default -> ColumnType.OTHER;
        };
    }
}
