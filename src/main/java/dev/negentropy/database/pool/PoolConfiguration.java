package dev.negentropy.database.pool;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.r2dbc.spi.ConnectionFactory;
import org.springframework.boot.r2dbc.autoconfigure.R2dbcProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.r2dbc.connection.R2dbcTransactionManager;
import org.springframework.r2dbc.core.DatabaseClient;

/** Replaces the two beans through which all SQL reaches the pool. The pool itself is Spring Boot's, with its settings and metrics. */
@Configuration(proxyBeanMethods = false)
class PoolConfiguration {

    private final FairConnectionFactory connections;

    PoolConfiguration(ConnectionFactory pool, R2dbcProperties settings) {
        this.connections = new FairConnectionFactory(
                pool, settings.getPool().getMaxSize(), settings.getPool().getMaxAcquireTime());
    }

    @Bean
    DatabaseClient databaseClient() {
        return DatabaseClient.create(connections);
    }

    @Bean
    R2dbcTransactionManager transactionManager() {
        return new R2dbcTransactionManager(connections);
    }

    @Bean
    MeterBinder waitingForConnections() {
        return meters -> Gauge.builder("negentropy.database.waiting", connections::waiting)
                .register(meters);
    }
}
