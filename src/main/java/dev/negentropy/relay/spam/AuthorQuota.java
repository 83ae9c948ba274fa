package dev.negentropy.relay.spam;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.Limit;
import dev.negentropy.database.ByteaArray;
import dev.negentropy.database.Rows;
import dev.negentropy.protocol.Id;
import dev.negentropy.relay.store.AuthorLimit;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.springframework.core.annotation.Order;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Limits the bytes of JSON that each author has stored. It is exact, also across replicas. */
@Component
@Order(0)
class AuthorQuota implements AuthorLimit {

    /** An author with fewer events is summed at each write. So one-time keys, as of gift wraps, leave no row behind. */
    private static final int MIN_TRACKED_EVENTS = 8;

    /** Once an author has a row in author_usage, every change to events updates it. */
    private static final String USAGE = """
            WITH known AS MATERIALIZED (
                SELECT author, (SELECT bytes FROM author_usage WHERE pubkey = author) AS bytes
                FROM unnest(:authors::bytea[]) AS author),
            summed AS (
                SELECT author, held.* FROM known, LATERAL (
                    SELECT count(*) AS events, coalesce(sum(octet_length(json)), 0) AS bytes
                    FROM events WHERE pubkey = author) AS held
                WHERE known.bytes IS NULL),
            tracked AS (INSERT INTO author_usage (pubkey, bytes) SELECT author, bytes FROM summed WHERE events >= %d)
            SELECT author AS id, bytes FROM known WHERE bytes IS NOT NULL
            UNION ALL SELECT author, bytes FROM summed""".formatted(MIN_TRACKED_EVENTS);

    private final DatabaseClient database;
    private final Limit limit;

    AuthorQuota(DatabaseClient database, SpamSettings settings) {
        this.database = database;
        this.limit = new Limit(settings.authorQuota().toBytes(), SpamSettings.PREFIX + ".author-quota");
    }

    @Override
    public Mono<Allowance> allowanceOf(Supplier<Set<Id>> authors) {
        return limit.most() == 0
                ? Mono.empty()
                : database.sql(USAGE)
                        .bind("authors", ByteaArray.ofIds(authors.get()))
                        .map(row -> Map.entry(Rows.id(row), Rows.number(row, "bytes")))
                        .all()
                        .collectMap(Map.Entry::getKey, Map.Entry::getValue, HashMap::new)
                        .map(this::allowance);
    }

    private Allowance allowance(Map<Id, Long> usage) {
        return (sender, event, growth) -> {
            long bytes = usage.getOrDefault(event.pubkey(), 0L) + growth;
            if (growth > 0 && bytes > limit.most() && !sender.isTrusted()) {
                throw limit.exceeded(
                        Refusal.Code.QUOTA_EXCEEDED, "With this one, the size in bytes of the author's events");
            }
            usage.put(event.pubkey(), bytes);
        };
    }
}
