package dev.negentropy.database;

import static java.util.Objects.requireNonNullElse;

import io.r2dbc.spi.ConnectionFactoryOptions;
import io.r2dbc.spi.Option;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.flywaydb.core.Flyway;
import org.jspecify.annotations.Nullable;
import org.postgresql.ds.PGSimpleDataSource;

/** Migrates the schema. Flyway supports only JDBC, so this derives a JDBC connection from the R2DBC options. */
final class Migrations {

    /** Maps R2DBC's names of the credential, schema and TLS options to JDBC's. */
    private static final Map<String, String> JDBC_NAMES = Map.ofEntries(
            Map.entry("user", "user"),
            Map.entry("password", "password"),
            Map.entry("schema", "currentSchema"),
            Map.entry("currentSchema", "currentSchema"),
            Map.entry("sslRootCert", "sslrootcert"),
            Map.entry("sslCert", "sslcert"),
            Map.entry("sslKey", "sslkey"),
            Map.entry("sslPassword", "sslpassword"));

    private final ConnectionFactoryOptions options;

    Migrations(ConnectionFactoryOptions options) {
        this.options = options;
    }

    /** Parses server settings as an R2DBC URL gives them: {@code name=value;name=value}. */
    static Map<String, String> parseSettings(String settings) {
        return Stream.of(settings.split(";"))
                .map(setting -> setting.split("=", 2))
                .collect(Collectors.toMap(pair -> pair[0], pair -> pair.length > 1 ? pair[1] : ""));
    }

    void run() throws SQLException {
        DataSource dataSource = dataSource();
        try {
            dataSource.getConnection().close();
        } catch (SQLException e) {
            throw new StartupFailure(
                    "PostgreSQL at " + address() + " cannot be used: " + e.getMessage(),
                    "Check spring.r2dbc.url, which must lead to a primary, spring.r2dbc.username and spring.r2dbc.password.");
        }
        Flyway.configure()
                .dataSource(dataSource)
                // The schema may be shared with another application, which may use Flyway too.
                .table("negentropy_migrations")
                .baselineOnMigrate(true)
                .baselineVersion("0")
                .load()
                .migrate();
    }

    PGSimpleDataSource dataSource() throws SQLException {
        PGSimpleDataSource dataSource = new DurableDataSource();
        dataSource.setUrl("jdbc:postgresql://" + address() + "/?targetServerType=primary");
        dataSource.setDatabaseName(option("database").orElse(null));
        for (Map.Entry<String, String> names : JDBC_NAMES.entrySet()) {
            Optional<String> value = option(names.getKey());
            if (value.isPresent()) {
                dataSource.setProperty(names.getValue(), value.get());
            }
        }
        option("options")
                .map(settings -> parseSettings(settings).get("search_path"))
                .ifPresent(dataSource::setCurrentSchema);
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

        @Override
        public Connection getConnection(@Nullable String user, @Nullable String password) throws SQLException {
            Connection connection = super.getConnection(user, password);
            try (Statement statement = connection.createStatement()) {
                statement.execute(PrimaryConnections.COMMIT_DURABLY);
            } catch (SQLException e) {
                connection.close();
                throw e;
            }
            return connection;
        }
    }
}
