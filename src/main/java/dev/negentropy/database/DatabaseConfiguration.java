package dev.negentropy.database;

import io.r2dbc.postgresql.MultiHostConnectionStrategy.TargetServerType;
import io.r2dbc.postgresql.PostgresqlConnectionFactoryProvider;
import io.r2dbc.spi.ConnectionFactoryOptions;
import java.time.Duration;
import java.util.List;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.r2dbc.autoconfigure.ConnectionFactoryOptionsBuilderCustomizer;
import org.springframework.boot.r2dbc.autoconfigure.R2dbcConnectionDetails;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

@Configuration(proxyBeanMethods = false)
class DatabaseConfiguration {

    @Bean
    ConnectionFactoryOptionsBuilderCustomizer driverOptions(@Value("${negentropy.database-timeout}") Duration timeout) {
        return options -> {
            // The driver would send the schema as a start-up parameter. SessionSettings sets it instead.
            options.option(PostgresqlConnectionFactoryProvider.SCHEMA, "")
                    .option(PostgresqlConnectionFactoryProvider.CURRENT_SCHEMA, "")
                    .option(PostgresqlConnectionFactoryProvider.APPLICATION_NAME, "negentropy-service")
                    .option(PostgresqlConnectionFactoryProvider.FORCE_BINARY, true)
                    .option(PostgresqlConnectionFactoryProvider.EXTENSIONS, List.of(new ByteaArrayCodec()))
                    .option(PostgresqlConnectionFactoryProvider.PREPARED_STATEMENT_CACHE_QUERIES, 256)
                    .option(PostgresqlConnectionFactoryProvider.TCP_KEEPALIVE, true)
                    .option(PostgresqlConnectionFactoryProvider.TARGET_SERVER_TYPE, TargetServerType.PRIMARY);
            setConnectTimeoutPerHost(options, timeout.dividedBy(DatabaseWatch.PROBES));
        };
    }

    /** A URL's hosts are tried in order, so an unreachable one must not use up the whole timeout. */
    private static void setConnectTimeoutPerHost(ConnectionFactoryOptions.Builder options, Duration total) {
        ConnectionFactoryOptions given = options.build();
        int hosts =
                String.valueOf(given.getValue(ConnectionFactoryOptions.HOST)).split(",", -1).length;
        if (hosts > 1 && !given.hasOption(ConnectionFactoryOptions.CONNECT_TIMEOUT)) {
            options.option(ConnectionFactoryOptions.CONNECT_TIMEOUT, total.dividedBy(hosts));
        }
    }

    @Bean
    SessionSettings sessionSettings(
            R2dbcConnectionDetails database, @Value("${negentropy.query-timeout}") Duration queryTimeout) {
        return SessionSettings.of(database.getConnectionFactoryOptions(), queryTimeout);
    }

    @Bean(initMethod = "run")
    Migrations migrations(R2dbcConnectionDetails database) {
        return new Migrations(database.getConnectionFactoryOptions());
    }
}
