package dev.negentropy.sets.store;

import dev.negentropy.database.Outages;
import java.time.Duration;
import org.springframework.r2dbc.core.DatabaseClient;
import reactor.core.publisher.Mono;

/** Deletes rows that have grown too old, in batches, so that no statement runs long. Replicas may do so at once. */
final class Trimming {
    private Trimming() {}

    /**
     * Deletes until none is left. During an outage it ends quietly, since the next scheduled run will catch up.
     *
     * @param timeColumn must have an index
     */
    static Mono<Void> deleteOlder(
            DatabaseClient database, String table, String timeColumn, Duration age, int batchRows) {
        Mono<Long> batch = database.sql("""
                DELETE FROM %1$s WHERE ctid = ANY (ARRAY(
                    SELECT ctid FROM %1$s WHERE %2$s < now() - make_interval(secs => :age)
                    ORDER BY %2$s LIMIT :batch FOR UPDATE SKIP LOCKED))""".formatted(table, timeColumn))
                .bind("age", age.toSeconds())
                .bind("batch", batchRows)
                .fetch()
                .rowsUpdated();
        return batch.expand(deleted -> deleted == batchRows ? batch : Mono.empty())
                .then()
                .onErrorComplete(Outages::caused);
    }
}
