package dev.negentropy.sets;

import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Selection;
import dev.negentropy.access.Write;
import dev.negentropy.access.acl.Acl;
import dev.negentropy.access.enforcement.Policies;
import dev.negentropy.access.rules.AuditLog;
import dev.negentropy.database.Page;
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

    /** A set after a PUT, and whether that created it. */
    public record Saved(SetSummary set, boolean created) {}

    SetCatalog(SetTable sets, SetLocks locks, Policies policies, Acl acl, AuditLog audit, PatternedIds patternedIds) {
        this.acl = acl;
        this.audit = audit;
        this.sets = sets;
        this.locks = locks;
        this.policies = policies;
        this.patternedIds = patternedIds;
    }

    /** Creates the set if there is none, and leaves an existing one as it is. */
    public Mono<Saved> create(RequestContext context, SetName name) {
        policies.checkWrite(context, new Write.Records(name.text()));
        return locks.creatingIfAbsent(name, set -> Mono.just(new Saved(set.row().summary(), set.created())));
    }

    /** Creates the set if there is none, and notes whether it is being filled for the first time. */
    public Mono<Saved> saveFilling(RequestContext context, SetName name, boolean filling) {
        policies.checkWrite(context, new Write.Records(name.text()));
        return locks.creatingIfAbsent(
                name,
                set -> sets.saveFilling(set.row().id(), filling).map(row -> new Saved(row.summary(), set.created())));
    }

    /** Sets the quota, or removes it if null. A set that is already over it keeps its records, but takes no more. */
    public Mono<Saved> saveQuota(RequestContext context, SetName name, @Nullable Long quotaBytes) {
        policies.checkWrite(context, new Write.SetItself(name.text()));
        return locks.creatingIfAbsent(
                name,
                set -> sets.saveQuota(set.row().id(), quotaBytes)
                        .delayUntil(row -> audit.record(
                                context, "put", "set", name.text(), Collections.singletonMap("quotaBytes", quotaBytes)))
                        .map(row -> new Saved(row.summary(), set.created())));
    }

    public Mono<SetSummary> describe(RequestContext context, SetName name) {
        return readable(context, name).flatMap(patternedIds::examineIfUnknown).map(SetRow::summary);
    }

    /** Lists the sets that the caller may read, in order of name, from just after the given one. */
    public Mono<Page<SetSummary>> list(RequestContext context, @Nullable SetName after, int limit) {
        policies.checkQuery(context, new Selection.SetList());
        return sets.list(String.join(" ", acl.readableSets(context)), after == null ? "" : after.text(), limit + 1)
                .collectList()
                .flatMapIterable(rows -> rows)
                .concatMap(patternedIds::examineIfUnknown)
                .map(SetRow::summary)
                .collectList()
                .map(found -> Page.of(found, limit));
    }

    public Mono<Void> drop(RequestContext context, SetName name) {
        policies.checkWrite(context, new Write.SetItself(name.text()));
        return locks.withExisting(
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
}
