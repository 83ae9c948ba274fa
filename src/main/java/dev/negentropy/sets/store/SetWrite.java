package dev.negentropy.sets.store;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.Limit;
import reactor.core.publisher.Mono;

/** One transaction's changes to a set whose lock it holds. It logs each change, and keeps the set's totals. */
public final class SetWrite {

    private final SetRow before;
    private final SetLog log;
    private SetRow totals;
    private long deleted;
    private long added;
    private long duplicates;
    private long superseded;

    public SetWrite(SetRow before, SetLog log) {
        this.before = before;
        this.log = log;
        this.totals = before;
    }

    SetRow before() {
        return before;
    }

    SetRow after() {
        return totals;
    }

    /** Logs a change that has been made. */
    Mono<Void> log(SetChange change) {
        return Mono.defer(() -> {
            if (change.items().isEmpty()) {
                return Mono.empty();
            }
            SetRow previous = totals;
            totals = previous.after(change);
            if (change.added()) {
                added += change.items().size();
            } else {
                deleted += change.items().size();
            }
            return log.append(previous, totals, change);
        });
    }

    /** Counts records that were sent and not stored. */
    void skipped(long duplicates, long superseded) {
        this.duplicates += duplicates;
        this.superseded += superseded;
    }

    /** Tells whether the write has added at least so many records, and met no duplicate. */
    boolean addedOnlyNew(int atLeast) {
        return added >= atLeast && duplicates == 0;
    }

    /** A set that is over its quota may still shrink. */
    void checkQuota() {
        Long quota = totals.quotaBytes();
        if (quota != null && totals.bytes() > quota && totals.bytes() > before.bytes()) {
            throw new Limit(quota, "quotaBytes")
                    .exceeded(Refusal.Code.QUOTA_EXCEEDED, "With these records, the size in bytes of " + totals.name());
        }
    }

    /** Saves the totals, and emits what the transaction has done. */
    public Mono<WriteCounts> finish(SetTable sets) {
        return Mono.defer(() -> (totals.equals(before) ? Mono.<Void>empty() : sets.saveTotals(totals))
                .thenReturn(
                        new WriteCounts(deleted, added, duplicates, before.keyed() ? Long.valueOf(superseded) : null)));
    }
}
