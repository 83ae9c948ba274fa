package dev.negentropy.sets;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Selection;
import dev.negentropy.access.Write;
import dev.negentropy.access.acl.Acl;
import dev.negentropy.access.enforcement.Policies;
import dev.negentropy.access.rules.AuditLog;
import dev.negentropy.database.Page;
import dev.negentropy.sets.store.PatternedIds;
import dev.negentropy.sets.store.SetLocks;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.sets.store.SetRow;
import dev.negentropy.sets.store.SetSummary;
import dev.negentropy.sets.store.SetTable;
import java.time.Clock;
import java.util.Collections;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Mono;

/** Creates, describes, lists and removes sets. */
@Service
public class SetCatalog {

    private final SetTable sets;
    private final SetLocks locks;
    private final Policies policies;
    private final Acl acl;
    private final AuditLog audit;
    private final PatternedIds patternedIds;
    private final Clock clock;

    /** A set after a PUT, and whether that created it. */
    public record Saved(SetSummary set, boolean created) {}

    /** What to change about a set. A flag that is null stays as it is.
     *
     * @param quotaBytes null removes the quota. A set that is already over it keeps its records, but takes no more
     * @param filling true has no effect on a set that has held records
     * @param keyed cannot change once the set has held records */
    public record Settings(
            boolean changesQuota,
            @Nullable Long quotaBytes,
            @Nullable Boolean filling,
            @Nullable Boolean keyed) {

        public static final Settings KEYED = new Settings(false, null, null, true);

        public static Settings ofFilling(boolean filling) {
            return new Settings(false, null, filling, null);
        }
    }

    SetCatalog(
            SetTable sets,
            SetLocks locks,
            Policies policies,
            Acl acl,
            AuditLog audit,
            PatternedIds patternedIds,
            Clock clock) {
        this.acl = acl;
        this.audit = audit;
        this.sets = sets;
        this.locks = locks;
        this.policies = policies;
        this.patternedIds = patternedIds;
        this.clock = clock;
    }

    /** Creates the set if there is none, and changes the settings that are given. */
    public Mono<Saved> save(RequestContext context, SetName name, Settings settings) {
        if (settings.changesQuota()) {
            policies.checkWrite(context, new Write.SetItself(name.text()));
        }
        if (!settings.changesQuota() || settings.filling() != null || settings.keyed() != null) {
            policies.checkWrite(context, new Write.Records(name.text()));
        }
        return locks.creatingIfAbsent(
                context,
                name,
                set -> apply(settings, set.row())
                        .delayUntil(row -> settings.changesQuota()
                                ? audit.record(
                                        context,
                                        "put",
                                        "set",
                                        name.text(),
                                        Collections.singletonMap("quotaBytes", row.quotaBytes()))
                                : Mono.empty())
                        .map(row -> new Saved(summary(row), set.created())));
    }

    public Mono<SetSummary> describe(RequestContext context, SetName name) {
        return readable(context, name).flatMap(patternedIds::examineIfUnknown).map(this::summary);
    }

    /** Lists the sets that the caller may read, in order of name, from just after the given one. */
    public Mono<Page<SetSummary>> list(RequestContext context, @Nullable SetName after, int limit) {
        policies.checkQuery(context, new Selection.SetList());
        return sets.list(String.join(" ", acl.readableSets(context)), after == null ? "" : after.text(), limit + 1)
                .collectList()
                .flatMapIterable(rows -> rows)
                .concatMap(patternedIds::examineIfUnknown)
                .map(this::summary)
                .collectList()
                .map(found -> Page.of(found, limit));
    }

    public Mono<Void> drop(RequestContext context, SetName name) {
        policies.checkWrite(context, new Write.SetItself(name.text()));
        return locks.withExisting(
                context,
                name,
                set -> sets.drop(set.id())
                        .then(audit.record(context, "remove", "set", name.text(), Map.of("size", set.size()))));
    }

    /** Returns the set's row as it is at subscription, if the caller may read the set. */
    Mono<SetRow> readable(RequestContext context, SetName name) {
        return Mono.defer(() -> {
            policies.checkQuery(context, new Selection.OfSet(name.text()));
            return sets.require(name);
        });
    }

    private Mono<SetRow> apply(Settings settings, SetRow set) {
        boolean isNew = set.version() == 0;
        boolean keyed = requireNonNullElse(settings.keyed(), set.keyed());
        if (keyed != set.keyed() && !isNew) {
            throw new Refusal(
                            Refusal.Code.CONFLICT,
                            "The set " + set.name() + " has held records " + (set.keyed() ? "with" : "without")
                                    + " keys, so it cannot change its kind")
                    .with("field", "keyed");
        }
        boolean filling = requireNonNullElse(settings.filling(), set.filling()) && (set.filling() || isNew);
        return sets.saveSettings(
                set.id(), settings.changesQuota() ? settings.quotaBytes() : set.quotaBytes(), filling, keyed);
    }

    private SetSummary summary(SetRow set) {
        return set.summary(clock.instant());
    }
}
