package dev.negentropy.database;

import static java.util.Objects.requireNonNullElse;

import io.r2dbc.spi.ConnectionFactoryOptions;
import io.r2dbc.spi.Option;
import java.io.IOException;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.flywaydb.core.Flyway;
import org.jspecify.annotations.Nullable;
import org.postgresql.ds.PGSimpleDataSource;

/** Migrates the schema. Flyway supports only JDBC, so this derives a JDBC connection from the R2DBC options. */
final class Migrations {

    /** Maps R2DBC's names of the credential and TLS options to JDBC's. */
    private static final Map<String, String> JDBC_NAMES = Map.ofEntries(
            Map.entry("user", "user"),
            Map.entry("password", "password"),
            Map.entry("sslRootCert", "sslrootcert"),
            Map.entry("sslCert", "sslcert"),
            Map.entry("sslKey", "sslkey"),
            Map.entry("sslPassword", "sslpassword"));

    private static final String SERVER_PROCESS = "SELECT pg_backend_pid()";
    private static final String TRY_LOCK = "SELECT pg_try_advisory_lock(hashtext('negentropy_migrations'), 0)::int";
    private static final int LOCK_RETRY_MILLIS = 100;

    private final ConnectionFactoryOptions options;

    Migrations(ConnectionFactoryOptions options) {
        this.options = options;
    }

    void run() throws InterruptedException, IOException, SQLException {
        PGSimpleDataSource plain = configure(new PGSimpleDataSource());
        try (Connection one = plain.getConnection();
                Connection other = plain.getConnection()) {
            requireOwnSessions(one, other);
        } catch (SQLException e) {
            throw new StartupFailure(
                    "PostgreSQL at " + address() + " cannot be used: " + e.getMessage(),
                    "Check spring.r2dbc.url, which must lead to a primary, spring.r2dbc.username and spring.r2dbc.password.");
        }
        try (Connection holder = dataSource().getConnection()) {
            // Flyway's own lock does not cover its choice of whether to baseline, which fails if replicas start
            // together.
            while (ask(holder, TRY_LOCK) == 0) {
                Thread.sleep(LOCK_RETRY_MILLIS);
            }
            if (!MigrationHistory.isCurrent(holder)) {
                migrate();
            }
        }
    }

    private void migrate() throws SQLException {
        Flyway.configure()
                .dataSource(dataSource())
                // The schema may be shared with another application, which may use Flyway too.
                .table(MigrationHistory.TABLE)
                .baselineOnMigrate(true)
                .baselineVersion("0")
                .load()
                .migrate();
    }

    PGSimpleDataSource dataSource() throws SQLException {
        return configure(new DurableDataSource(PrimaryConnections.COMMIT_DURABLY
                + SessionSettings.schema(options)
                        .map(schema -> ", " + SessionSettings.assignment("search_path", schema))
                        .orElse("")));
    }

    /**
     * Refuses a pooler in transaction or statement mode, where LISTEN, prepared statements and settings would be lost. Such a
     * pooler gives two open connections the same server process, or one connection several.
     */
    private void requireOwnSessions(Connection one, Connection other) throws SQLException {
        Set<Integer> ofOne = new HashSet<>();
        Set<Integer> ofOther = new HashSet<>();
        for (int round = 0; round < 3; round++) {
            ofOne.addAll(List.of(ask(one, SERVER_PROCESS), ask(one, SERVER_PROCESS)));
            ofOther.add(ask(other, SERVER_PROCESS));
        }
        if (ofOne.size() > 1 || ofOther.size() > 1 || ofOne.equals(ofOther)) {
            throw new StartupFailure(
                    "The pooler at " + address()
                            + " is in transaction or statement mode. The service needs LISTEN, prepared statements and session settings, which those modes lose.",
                    "Set PgBouncer's pool_mode to session for this database, or connect to PostgreSQL directly.");
        }
    }

    private static int ask(Connection connection, String query) throws SQLException {
        try (Statement statement = connection.createStatement();
                ResultSet row = statement.executeQuery(query)) {
            row.next();
            return row.getInt(1);
        }
    }

    private PGSimpleDataSource configure(PGSimpleDataSource dataSource) throws SQLException {
        dataSource.setUrl("jdbc:postgresql://" + address() + "/?targetServerType=primary");
        dataSource.setDatabaseName(option("database").orElse(null));
        for (Map.Entry<String, String> names : JDBC_NAMES.entrySet()) {
            Optional<String> value = option(names.getKey());
            if (value.isPresent()) {
                dataSource.setProperty(names.getValue(), value.get());
            }
        }
        option("sslMode")
                .or(() -> option("sslmode"))
                .or(() -> option("ssl").filter(Boolean::parseBoolean).map(on -> "verify-full"))
                .ifPresent(mode ->
                        dataSource.setSslMode(mode.toLowerCase(Locale.ROOT).replace('_', '-')));
        if (option("sslRootCert").isEmpty()
                && requireNonNullElse(dataSource.getSslMode(), "").startsWith("verify")) {
            // R2DBC falls back on the JDK's trust store, and JDBC would look in the home folder.
            dataSource.setSslfactory("org.postgresql.ssl.DefaultJavaSSLFactory");
        }
        return dataSource;
    }

    private String address() {
        return option("host").orElse("localhost")
                + option("port").map(port -> ":" + port).orElse("");
    }

    private Optional<String> option(String name) {
        return Optional.ofNullable(options.getValue(Option.valueOf(name))).map(Object::toString);
    }

    /** A migration that a crash undid would leave the running service without its tables. */
    @SuppressWarnings("serial")
    private static final class DurableDataSource extends PGSimpleDataSource {

        private final String preparation;

        DurableDataSource(String preparation) {
            this.preparation = preparation;
        }

        @Override
        public Connection getConnection(@Nullable String user, @Nullable String password) throws SQLException {
            Connection connection = super.getConnection(user, password);
            try (Statement statement = connection.createStatement()) {
                statement.execute(preparation);
            } catch (SQLException e) {
                connection.close();
                throw e;
            }
            return connection;
        }
    }
}
