package dev.negentropy.access.rules;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.negentropy.access.RequestContext;
import dev.negentropy.database.Page;
import dev.negentropy.database.Rows;
import io.swagger.v3.oas.annotations.media.Schema;
import java.net.InetAddress;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The record of every admin change. Entries are never changed or removed. */
@Component
public class AuditLog {

    /** The key of this log's advisory lock. The number is arbitrary. */
    private static final long LOCK = 0x6e65_6761_7564_6974L;

    private final DatabaseClient database;

    /** One change, and who made it. */
    @Schema(name = "AuditEntry")
    @JsonInclude(JsonInclude.Include.NON_NULL)
    public record Entry(
            long seq,
            Instant at,
            String actor,
            @Nullable String address,
            @Schema(description = "Such as put or remove.") String action,

            @Schema(description = "Such as key, grant, user-grant or banned-pubkeys.")
            String kind,

            String key,
            @Schema(implementation = Object.class) JsonNode detail) {}

    AuditLog(DatabaseClient database) {
        this.database = database;
    }

    /** Adds an entry within the caller's transaction. The detail must hold no secret. */
    public Mono<Void> record(RequestContext actor, String action, String kind, String key, Object detail) {
        InetAddress address = actor.remoteAddress();
        return lock().then(database.sql("""
                        INSERT INTO audit_log (actor, address, action, kind, key, detail)
                        VALUES (:actor, nullif(:address, ''), :action, :kind, :key, :detail)""")
                .bind("actor", actor.describeCaller())
                .bind("address", address == null ? "" : address.getHostAddress())
                .bind("action", action)
                .bind("kind", kind)
                .bind("key", key)
                .bind("detail", RuleStore.toJson(detail))
                .then());
    }

    /** Lists entries, newest first. */
    public Mono<Page<Entry>> list(long before, int limit) {
        return database.sql("SELECT * FROM audit_log WHERE seq < :before ORDER BY seq DESC LIMIT :limit")
                .bind("before", before)
                .bind("limit", limit + 1)
                .map(row -> new Entry(
                        Rows.number(row, "seq"),
                        requireNonNull(row.get("at", Instant.class)),
                        Rows.text(row, "actor"),
                        row.get("address", String.class),
                        Rows.text(row, "action"),
                        Rows.text(row, "kind"),
                        Rows.text(row, "key"),
                        JsonMapper.shared().readTree(Rows.text(row, "detail"))))
                .all()
                .collectList()
                .map(found -> Page.of(found, limit));
    }

    /** Blocks other admin changes until the transaction ends, so that entries are numbered in commit order. */
    Mono<Void> lock() {
        return database.sql("SELECT 1 FROM pg_advisory_xact_lock(" + LOCK + ")").then();
    }
}
