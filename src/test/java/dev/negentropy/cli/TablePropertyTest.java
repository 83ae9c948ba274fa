package dev.negentropy.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.cli.Database.Engine;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Plants differences among awkward values, for every pair of engines. Exactly those must be found, and repaired. */
class TablePropertyTest extends CliTestBase {

    private static final int ROWS = 300;
    private static final List<String> NAMES =
            List.of("a", "A", "a ", "é", "e", "10", "1", "1.0", "", "it's", "\\", "😀", "😁");

    /** A column's type in each engine, and values that all differ, though some collation or rounding takes them for equal. */
    private record Field(String name, String postgresql, String mariadb, String sqlite, List<Object> values) {
        Field(String name, String postgresql, String mariadb, String sqlite, Object... values) {
            this(
                    name,
                    postgresql,
                    mariadb,
                    sqlite,
                    Stream.concat(Stream.of((Object) null), Stream.of(values)).toList());
        }
    }

    private static final List<Field> FIELDS = List.of(
            new Field(
                    "note",
                    "text",
                    "text COLLATE utf8mb4_general_ci",
                    "TEXT COLLATE NOCASE",
                    "",
                    " ",
                    "a",
                    "A",
                    "a ",
                    "ä",
                    "a\u0308",
                    "NULL",
                    "\\N",
                    "😀",
                    "😁",
                    "1",
                    "1.0",
                    "a\r\nb",
                    "a\nb",
                    "'); DROP TABLE t; --",
                    "\\'",
                    "a,b",
                    "\"",
                    ":name ?"),
            new Field(
                    "amount",
                    "numeric(20, 6)",
                    "decimal(22, 8)",
                    "DECIMAL",
                    new BigDecimal("0"),
                    new BigDecimal("12.5"),
                    new BigDecimal("-12.5"),
                    new BigDecimal("12.500001"),
                    new BigDecimal("100")),
            new Field(
                    "big",
                    "bigint",
                    "bigint",
                    "INTEGER",
                    0L,
                    Long.MAX_VALUE,
                    Long.MAX_VALUE - 1,
                    Long.MIN_VALUE,
                    9007199254740993L,
                    9007199254740992L),
            new Field(
                    "ratio",
                    "float8",
                    "double",
                    "REAL",
                    0.0,
                    0.3,
                    0.1 + 0.2,
                    Double.valueOf("1e23"),
                    Double.valueOf("2e23"),
                    1e-300,
                    1.7976931348623157e308,
                    -1.5,
                    0x1p60),
            new Field("ok", "boolean", "boolean", "BOOLEAN", true, false),
            new Field(
                    "at",
                    "timestamptz",
                    "timestamp(6) NULL",
                    "DATETIME",
                    "2026-03-29 01:30:00",
                    "2026-03-29 01:30:00.000001",
                    "2026-03-29 02:30:00",
                    "2026-03-29 01:30:00.12",
                    "2026-10-25 00:00:00"),
            new Field("day", "date", "date", "DATE", "1582-10-10", "1969-12-31", "2026-02-28", "9999-12-31"),
            new Field(
                    "doc",
                    "jsonb",
                    "json",
                    "JSON",
                    "null",
                    "{}",
                    "[]",
                    "{\"b\":1,\"a\":[1,2]}",
                    "{\"b\":1,\"a\":[2,1]}",
                    "{\"a\":\"1\"}",
                    "{\"a\":1}",
                    "{\"a\":\"é\\n\\\"\"}"),
            new Field(
                    "bin",
                    "bytea",
                    "blob",
                    "BLOB",
                    new byte[0],
                    new byte[] {0},
                    new byte[] {0, 0},
                    new byte[] {-1},
                    new byte[] {-2},
                    new byte[] {'\\', 'x'}));

    private record Key(String name, int part) {}

    static Stream<Arguments> pairsOfEngines() {
        return Stream.of(Engine.values())
                .flatMap(from -> Stream.of(Engine.values()).map(to -> Arguments.of(from, to)));
    }

    @ParameterizedTest
    @MethodSource("pairsOfEngines")
    void plantedDifferencesAreFoundAndRepaired(Engine from, Engine to) throws Exception {
        Random random = new Random(31L * from.name().length() + to.name().length());
        Map<Key, List<Integer>> inSource = new LinkedHashMap<>();
        Map<Key, List<Integer>> inCopy = new LinkedHashMap<>();
        Set<String> planted = new HashSet<>();
        for (int i = 0; i < ROWS; i++) {
            Key key = new Key(NAMES.get(i % NAMES.size()), i / NAMES.size());
            List<Integer> row = FIELDS.stream()
                    .map(field -> random.nextInt(field.values().size()))
                    .toList();
            List<Integer> other = new ArrayList<>(row);
            int fate = random.nextInt(10);
            if (fate < 4) {
                int column = random.nextInt(FIELDS.size());
                int choices = FIELDS.get(column).values().size();
                other.set(column, (row.get(column) + 1 + random.nextInt(Math.min(2, choices - 1))) % choices);
                planted.add("changed " + key + " " + FIELDS.get(column).name());
            }
            inSource.put(key, row);
            inCopy.put(key, other);
            if (fate >= 8) {
                (fate == 8 ? inSource : inCopy).remove(key);
                planted.add((fate == 8 ? "added " : "removed ") + key + " ");
            }
        }
        Database source = fill(from.create(folder), "t", inSource);
        Database copy = fill(fill(fill(to.create(folder), "t", inCopy), "scripted", inCopy), "expected", inSource);

        assertThat(found(run("diff", "--json", source.url("t"), copy.url("t"))
                        .exits(1)
                        .json()))
                .isEqualTo(planted);
        run("diff", source.url("t"), copy.url("expected")).exits(0);

        assertThat(run("sync", "--delete", source.url("t"), copy.url("t"))
                        .exits(0)
                        .err())
                .contains("verified");
        assertThat(content(copy, "t")).hasSize(inSource.size()).isEqualTo(content(copy, "expected"));

        Path script = folder.resolve("repair.sql");
        run("sync", "--delete", "--sql", script.toString(), source.url("t"), copy.url("scripted"))
                .exits(0);
        assertThat(content(copy, "scripted")).isNotEqualTo(content(copy, "expected"));
        assertThat(copy.runScript(script)).isZero();
        assertThat(content(copy, "scripted")).isEqualTo(content(copy, "expected"));
    }

    private static Set<String> found(JsonNode report) {
        Set<String> found = new HashSet<>();
        for (String kind : List.of("added", "removed", "changed")) {
            for (JsonNode entry : report.get(kind)) {
                JsonNode row = entry.has("to") ? entry.get("to") : entry;
                String columns = entry.path("columns")
                        .valueStream()
                        .map(JsonNode::asString)
                        .collect(Collectors.joining(","));
                found.add(kind + " "
                        + new Key(
                                row.get("name").asString(),
                                Integer.parseInt(row.get("part").asString())) + " " + columns);
            }
        }
        return found;
    }

    private static Database fill(Database database, String table, Map<Key, List<Integer>> rows) throws SQLException {
        Engine engine = database.engine();
        database.sql("CREATE TABLE %s (name %s, part int, %s, PRIMARY KEY (name, part))"
                .formatted(
                        table,
                        engine.choose("text", "varchar(20) COLLATE utf8mb4_nopad_bin", "TEXT"),
                        FIELDS.stream()
                                .map(field -> field.name() + " "
                                        + engine.choose(field.postgresql(), field.mariadb(), field.sqlite()))
                                .collect(Collectors.joining(", "))));
        try (Connection connection = database.connect();
                PreparedStatement insert = connection.prepareStatement(
                        "INSERT INTO " + table + " VALUES (?, ?" + ", ?".repeat(FIELDS.size()) + ")")) {
            connection.setAutoCommit(false);
            connection
                    .createStatement()
                    .execute(engine.choose("SET TimeZone = 'UTC'", "SET time_zone = '+00:00'", "SELECT 1"));
            for (Map.Entry<Key, List<Integer>> row : rows.entrySet()) {
                insert.setString(1, row.getKey().name());
                insert.setInt(2, row.getKey().part());
                for (int i = 0; i < FIELDS.size(); i++) {
                    insert.setObject(
                            i + 3, FIELDS.get(i).values().get(row.getValue().get(i)));
                }
                insert.executeUpdate();
            }
            connection.commit();
        }
        return database;
    }

    /** Reads a table without the code under test. */
    private static List<List<Object>> content(Database database, String table) throws SQLException {
        try (Connection connection = database.connect();
                ResultSet result =
                        connection.createStatement().executeQuery("SELECT * FROM " + table + " ORDER BY name, part")) {
            List<List<Object>> rows = new ArrayList<>();
            while (result.next()) {
                List<Object> row = new ArrayList<>(List.of(result.getString("name"), result.getInt("part")));
                for (Field field : FIELDS) {
                    Object value = result.getObject(field.name());
                    row.add(
                            value == null
                                    ? null
                                    : switch (field.name()) {
                                        case "bin" -> HexFormat.of().formatHex(result.getBytes("bin"));
                                        case "doc" -> JsonMapper.shared().readTree(result.getString("doc"));
                                        default -> value;
                                    });
                }
                rows.add(row);
            }
            return rows;
        }
    }
}
