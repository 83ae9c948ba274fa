package dev.negentropy.cli;

import dev.negentropy.testing.MariaDbServer;
import dev.negentropy.testing.Programs;
import dev.negentropy.testing.TestDatabase;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.UUID;

/** An empty database of one engine, in which a test makes tables. */
record Database(Engine engine, String name, int port) {

    enum Engine {
        POSTGRESQL,
        MARIADB,
        SQLITE;

        Database create(Path folder) {
            String name = "test" + UUID.randomUUID().toString().replace("-", "");
            return switch (this) {
                case POSTGRESQL -> {
                    TestDatabase created = TestDatabase.create();
                    for (String setting :
                            List.of("extra_float_digits = -5", "bytea_output = escape", "IntervalStyle = iso_8601")) {
                        created.sql("ALTER DATABASE " + created.name() + " SET " + setting);
                    }
                    yield new Database(this, created.name(), created.port());
                }
                case MARIADB -> {
                    int port = MariaDbServer.shared().port();
                    new Database(this, "", port).sql("CREATE DATABASE " + name);
                    yield new Database(this, name, port);
                }
                case SQLITE -> new Database(this, folder.resolve(name + ".db").toString(), 0);
            };
        }

        <T> T choose(T postgresql, T mariadb, T sqlite) {
            return this == POSTGRESQL ? postgresql : this == MARIADB ? mariadb : sqlite;
        }
    }

    String url(String table) {
        return engine.choose(
                        "postgresql://postgres@127.0.0.1:" + port + "/",
                        "mariadb://root@127.0.0.1:" + port + "/",
                        "sqlite:")
                + name + "#" + table;
    }

    Connection connect() throws SQLException {
        return switch (engine) {
            case POSTGRESQL ->
                DriverManager.getConnection(
                        new TestDatabase(port, name).jdbcUrl() + "?user=postgres&stringtype=unspecified"
                                + "&options=-c%20extra_float_digits=3%20-c%20bytea_output=hex");
            case MARIADB -> MariaDbServer.shared().connect(name);
            case SQLITE -> DriverManager.getConnection("jdbc:sqlite:" + name);
        };
    }

    Database sql(String... statements) {
        try (Connection connection = connect();
                Statement statement = connection.createStatement()) {
            for (String sql : statements) {
                statement.execute(sql);
            }
            return this;
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }

    /** Returns the rows of a query, with bars between their cells. */
    List<String> rows(String query) {
        try (Connection connection = connect();
                ResultSet result = connection.createStatement().executeQuery(query)) {
            List<String> rows = new ArrayList<>();
            while (result.next()) {
                StringJoiner row = new StringJoiner("|");
                for (int i = 1; i <= result.getMetaData().getColumnCount(); i++) {
                    row.add(result.getString(i));
                }
                rows.add(row.toString());
            }
            return rows;
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }

    /** Runs a script with the engine's own client, and returns its exit status. */
    int runScript(Path script) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(List.of(
                Programs.require(engine.choose("psql", "mariadb", "sqlite3")).toString()));
        command.addAll(engine.choose(
                List.of("-X", "-h", "127.0.0.1", "-p", "" + port, "-U", "postgres", name),
                List.of("--no-defaults", "-h", "127.0.0.1", "-P", "" + port, "-u", "root", name),
                List.of(name)));
        return new ProcessBuilder(command)
                .redirectInput(script.toFile())
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .start()
                .waitFor();
    }
}
