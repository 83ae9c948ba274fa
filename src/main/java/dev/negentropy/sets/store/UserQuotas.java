package dev.negentropy.sets.store;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.acl.Acl;
import dev.negentropy.access.acl.Grants;
import dev.negentropy.access.acl.UserQuota;
import dev.negentropy.access.acl.UserSets;
import dev.negentropy.access.limits.Limit;
import dev.negentropy.database.Rows;
import dev.negentropy.protocol.Id;
import io.swagger.v3.oas.annotations.media.Schema;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Enforces the quotas of per-user grants, which span all of a user's sets, and reports their use. */
@Service
public class UserQuotas {
    private static final String USAGE = """
            SELECT count(*) AS sets, coalesce(sum(bytes), 0)::bigint AS bytes,
                   coalesce(sum(bytes) FILTER (WHERE name = :written), 0)::bigint AS written_bytes,
                   coalesce(max(version) FILTER (WHERE name = :written), 0) AS written_version
            FROM sets WHERE name BETWEEN rtrim(:pattern, '*') AND replace(:pattern, '*', '~')""";

    private final DatabaseClient database;
    private final Acl acl;
    private final Grants grants;
    private final HistoryLimit history;

    /** The sets that one grant gives the caller, and how much they hold. */
    @Schema(name = "UserSets")
    @JsonInclude(JsonInclude.Include.NON_NULL)
    public record Overview(
            @Schema(description = "A set's name, or the start of names followed by *.")
            String set,

            @Schema(description = "How many of these sets exist.")
            long count,

            @Schema(description = "The sum of their sizes in bytes.")
            long bytes,

            @Schema(description = "The limit on bytes. Absent if the grant only allows reading.") @Nullable
            Long quotaBytes,

            @Schema(description = "The limit on count. Absent if the grant only allows reading.") @Nullable
            Integer maxSets) {}

    /** The totals of a user's sets, and the size and version of the one that is being written. */
    private record Usage(long sets, long bytes, long writtenBytes, long writtenVersion) {}

    UserQuotas(DatabaseClient database, Acl acl, Grants grants, HistoryLimit history) {
        this.database = database;
        this.acl = acl;
        this.grants = grants;
        this.history = history;
    }

    /** Lists what per-user grants give the caller. */
    public Mono<List<Overview>> describe(RequestContext context) {
        return Flux.fromIterable(grants.userSets(context))
                .concatMap(own -> usage(own, "").map(usage -> overview(own, usage)))
                .collectSortedList(Comparator.comparing(Overview::set));
    }

    /**
     * Fails if a write has taken its caller over a quota. A write that adds neither bytes nor a set always passes, so a
     * user who is over the quota can still delete.
     *
     * <p>It must be the last step of the write's transaction. It takes a lock for the user until the commit, so of two
     * concurrent writes to different sets, on any replicas, the second counts the first. Its holder waits for no set's
     * lock, so it cannot deadlock.
     *
     * @param before the set's row before the write
     * @param created whether the write created the set
     */
    Mono<Void> check(RequestContext context, SetRow before, boolean created) {
        List<UserSets> quotas = acl.quotasOn(context, before.name());
        if (quotas.isEmpty()) {
            return Mono.empty();
        }
        Mono<Void> fitsOne = enforce(quotas.get(0), before, created);
        for (UserSets other : quotas.subList(1, quotas.size())) {
            fitsOne = fitsOne.onErrorResume(Refusal.class, exceeded -> enforce(other, before, created));
        }
        return lock(quotas.get(0).user()).then(fitsOne);
    }

    private Mono<Void> enforce(UserSets own, SetRow before, boolean created) {
        UserQuota quota = requireNonNull(own.quota());
        return usage(own, before.name()).flatMap(usage -> {
            if (created && usage.sets() > quota.maxSets()) {
                throw new Limit(quota.maxSets(), "the grant's maxSets")
                        .exceeded(Refusal.Code.QUOTA_EXCEEDED, "With this one, the number of sets in " + own.pattern());
            }
            if (usage.writtenBytes() > before.bytes() && usage.bytes() > quota.bytes()) {
                throw new Limit(quota.bytes(), "the grant's quotaBytes")
                        .exceeded(
                                Refusal.Code.QUOTA_EXCEEDED,
                                "With these records, the size in bytes of " + own.pattern());
            }
            return history.trim(before, usage.writtenVersion(), quota.bytes() / usage.sets());
        });
    }

    /** A statement of its own, because the one that sums must take its snapshot after the wait. */
    private Mono<Void> lock(Id user) {
        return database.sql("SELECT 1 FROM pg_advisory_xact_lock(:user)")
                .bind("user", user.word0())
                .then();
    }

    private Mono<Usage> usage(UserSets own, String written) {
        return database.sql(USAGE)
                .bind("pattern", own.pattern())
                .bind("written", written)
                .map(row -> new Usage(
                        Rows.number(row, "sets"),
                        Rows.number(row, "bytes"),
                        Rows.number(row, "written_bytes"),
                        Rows.number(row, "written_version")))
                .one();
    }

    private static Overview overview(UserSets own, Usage usage) {
        UserQuota quota = own.quota();
        return new Overview(
                own.pattern(),
                usage.sets(),
                usage.bytes(),
                quota == null ? null : quota.bytes(),
                quota == null ? null : quota.maxSets());
    }
}
