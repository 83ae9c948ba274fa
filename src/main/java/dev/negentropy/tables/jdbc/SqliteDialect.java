package dev.negentropy.tables.jdbc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.negentropy.access.Refusal;
import dev.negentropy.tables.Column;
import dev.negentropy.tables.ColumnType;
import dev.negentropy.tables.values.Numbers;
import dev.negentropy.tables.values.ValueType;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteOpenMode;

/** SQLite. A column may hold values of any type, so what it does hold counts as well as its declaration. */
final class SqliteDialect implements Dialect {

    private static final String COLUMNS =
            "SELECT name, type, hidden > 1 FROM pragma_table_xinfo(?) WHERE hidden <> 1 ORDER BY cid";
    private static final String PRIMARY_KEY = "SELECT name FROM pragma_table_xinfo(?) WHERE pk > 0 ORDER BY pk";
    private static final int BUSY_TIMEOUT_MILLIS = 10_000;

    /** The storage classes that a column's values have. */
    private record Stored(boolean numbers, boolean text, boolean blobs) {}

    @Override
    public Connection connect(TableUrl url, Map<String, String> environment) throws SQLException {
        Path file = Path.of(url.database());
        if (!Files.isRegularFile(file)) {
            throw new SQLException("There is no such file");
        }
        SQLiteConfig config = new SQLiteConfig();
        config.resetOpenMode(SQLiteOpenMode.CREATE);
        config.enforceForeignKeys(true);
        config.setBusyTimeout(BUSY_TIMEOUT_MILLIS);
        config.setGetGeneratedKeys(false);
        return config.createConnection("jdbc:sqlite:" + file.toUri());
    }

    @Override
    public List<String> begin(boolean writing) {
        return List.of("PRAGMA query_only = " + !writing, writing ? "BEGIN IMMEDIATE" : "BEGIN");
    }

    @Override
    public Optional<TableDefinition> describe(Queries queries, TableUrl url) throws SQLException {
        record Declared(String name, String type, boolean generated) {}
        if (!queries.list("PRAGMA encoding", row -> row.getString(1)).contains("UTF-8")) {
            throw new SQLException("The database is in UTF-16, and only UTF-8 is supported");
        }
        String name = url.schema()
                        .filter(schema -> !schema.equals("main"))
                        .map(schema -> schema + ".")
                        .orElse("")
                + url.table();
        List<Declared> declared =
                queries.list(COLUMNS, row -> new Declared(row.getString(1), row.getString(2), row.getBoolean(3)), name);
        if (declared.isEmpty()) {
            return Optional.empty();
        }
        String classes = declared.stream()
                .map(column -> "group_concat(DISTINCT typeof(" + quote(column.name()) + "))")
                .collect(Collectors.joining(", "));
        List<Column> columns = new ArrayList<>();
        queries.stream("SELECT " + classes + " FROM " + quote(name), row -> {
            for (Declared column : declared) {
                String found = requireNonNullElse(row.getString(columns.size() + 1), "");
                Stored stored = new Stored(
                        found.contains("integer") || found.contains("real"),
                        found.contains("text"),
                        found.contains("blob"));
                ColumnType type = type(column.type().toLowerCase(Locale.ROOT), stored);
                columns.add(new Column(
                        column.name(),
                        type,
                        "SQLite's "
                                + (type == ColumnType.OTHER
                                        ? "mix of storage classes"
                                        : type.name().toLowerCase(Locale.ROOT)),
                        column.generated() ? Column.Writing.GENERATED : Column.Writing.BY_CLIENTS));
            }
        });
        List<String> key = queries.list(PRIMARY_KEY, row -> Column.normalize(row.getString(1)), name);
        return Optional.of(new TableDefinition(quote(name), columns, key, 0, true));
    }

    @Override
    public String select(Column column) {
        return quote(column.name());
    }

    /** Where classes are mixed, a cell is a literal, so that 1, '1' and X'31' stay apart. */
    @Override
    public @Nullable String read(ResultSet row, int index, Column column) throws SQLException {
        Object value = row.getObject(index);
        // The driver replaces bytes that are not UTF-8, which would make different values equal.
        if (value instanceof String text
                && text.indexOf('\uFFFD') >= 0
                && !Arrays.equals(row.getBytes(index), text.getBytes(UTF_8))) {
            throw new SQLException("The column " + Refusal.quote(column.name()) + " holds text that is not UTF-8: "
                    + Refusal.quote(text));
        }
        if (value instanceof String text) {
            return column.type() == ColumnType.OTHER ? "'" + text + "'" : text;
        }
        if (value instanceof Double number) {
            return Numbers.format(number);
        }
        return value instanceof byte[] bytes ? ValueType.formatBytes(bytes) : value == null ? null : value.toString();
    }

    @Override
    public Object parameter(Column column, String cell) {
        return switch (column.type()) {
            case INTEGER, DECIMAL, FLOAT, DOUBLE, BOOLEAN -> number(cell);
            case BYTES -> ValueType.parseBytes(cell).map(Object.class::cast).orElse(cell);
            case OTHER ->
                cell.length() > 1 && cell.startsWith("'") && cell.endsWith("'")
                        ? cell.substring(1, cell.length() - 1)
                        : ValueType.parseBytes(cell).map(Object.class::cast).orElseGet(() -> number(cell));
            default -> cell;
        };
    }

    /** Text with a control character goes in hex, since the shell drops some. */
    @Override
    public String literal(Object value) {
        if (value instanceof String text) {
            return text.chars().anyMatch(next -> next < ' ')
                    ? "CAST(" + literal(text.getBytes(UTF_8)) + " AS TEXT)"
                    : "'" + text.replace("'", "''") + "'";
        }
        if (value instanceof Double number) {
            return Numbers.format(number).replace("Infinity", "9e999");
        }
        return value instanceof byte[] bytes ? "X'" + HexFormat.of().formatHex(bytes) + "'" : value.toString();
    }

    @Override
    public Sql holds(Column column, String cell, boolean isKey) {
        String name = quote(column.name());
        Sql exact = new Sql(name + " COLLATE BINARY = ").value(parameter(column, cell));
        return isKey && column.type() == ColumnType.TEXT
                ? new Sql(name + " = ").value(cell).text(" AND ").append(exact)
                : exact;
    }

    /** OR ABORT overrules a table's ON CONFLICT REPLACE, which would delete other rows. */
    @Override
    public String insertInto(String table, String columns) {
        return "INSERT OR ABORT INTO " + table + " (" + columns + ")";
    }

    @Override
    public String update(String table) {
        return "UPDATE OR ABORT " + table;
    }

    @Override
    public Sql deleteOne(String table, Sql condition) {
        return new Sql("DELETE FROM " + table + " WHERE _rowid_ = (SELECT _rowid_ FROM " + table + " WHERE ")
                .append(condition)
                .text(" LIMIT 1)");
    }

    @Override
    public List<String> scriptHeader() {
        return List.of(".bail on", "PRAGMA foreign_keys = on;");
    }

    @Override
    public Optional<HashSql> hashSql() {
        return Optional.empty();
    }

    private static Object number(String cell) {
        BigDecimal number = Numbers.parse(cell);
        if (number == null) {
            return cell.matches("-?Infinity") ? Double.valueOf(cell) : cell;
        }
        boolean isInteger = number.scale() == 0 && number.toBigInteger().bitLength() < Long.SIZE;
        return isInteger ? (Object) number.longValue() : (Object) Double.parseDouble(cell);
    }

    private static ColumnType type(String declared, Stored stored) {
        boolean converts = !declared.isEmpty() && !declared.contains("blob") && !declared.equals("any");
        if (stored.blobs()) {
            return stored.numbers() || stored.text() ? ColumnType.OTHER : ColumnType.BYTES;
        }
        if (converts) {
            return declaredType(declared);
        }
        if (stored.text()) {
            return stored.numbers() ? ColumnType.OTHER : ColumnType.TEXT;
        }
        return stored.numbers()
                ? ColumnType.DECIMAL
                : declared.contains("blob") ? ColumnType.BYTES : ColumnType.UNTYPED;
    }

    private static ColumnType declaredType(String declared) {
        return switch (declared.replaceFirst("[ (].*", "")) {
            case "bool", "boolean" -> ColumnType.BOOLEAN;
            case "date" -> ColumnType.DATE;
            case "datetime", "timestamp", "timestamptz" -> ColumnType.TIMESTAMP;
            case "time" -> ColumnType.TIME;
            case "json", "jsonb" -> ColumnType.JSON;
            case "uuid" -> ColumnType.UUID;
            case "real", "float", "double" -> ColumnType.DOUBLE;
            case "numeric", "decimal", "number" -> ColumnType.DECIMAL;
            default -> declared.contains("int") ? ColumnType.INTEGER : ColumnType.TEXT;
        };
    }
}
