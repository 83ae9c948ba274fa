package dev.negentropy.database;

import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.ReactiveHealthIndicator;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** The database's part of readiness. It replaces Spring's, which needs a free pool connection and so fails on a replica that is only busy. */
@Component("r2dbcHealthIndicator")
class DatabaseHealth implements ReactiveHealthIndicator {

    private final SharedRun<Void> checking;

    DatabaseHealth(DatabaseWatch watch) {
        this.checking = new SharedRun<>(watch.check());
    }

    @Override
    public Mono<Health> health() {
        return checking.run()
                .thenReturn(Health.up())
                .onErrorResume(error -> Mono.just(Health.down(error)))
                .map(health -> health.withDetail("database", "PostgreSQL").build());
    }
}
