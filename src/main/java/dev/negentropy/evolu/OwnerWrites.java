package dev.negentropy.evolu;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.limits.Limit;
import dev.negentropy.access.limits.Limits;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sets.RecordWrites;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.sets.store.SetRow;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Stores an owner's changes, all or none, after checking its write key and its quota under the set's lock. */
@Component
class OwnerWrites {
    private final OwnerTable owners;
    private final RecordWrites records;
    private final Limit payloadLimit;
    private final EvoluSettings settings;
    private final Clock clock;

    OwnerWrites(OwnerTable owners, RecordWrites records, Limits limits, EvoluSettings settings, Clock clock) {
        this.owners = owners;
        this.records = records;
        this.payloadLimit = limits.payloadLimit();
        this.settings = settings;
        this.clock = clock;
    }

    /**
     * Emits after the commit. The first write creates the set if need be, and stores its key.
     *
     * @param seen the owner as it was a moment ago, which saves reading it again if it has not changed
     */
    Mono<RecordWrites.Versions> write(
            RequestContext context, SetName name, Optional<Owner> seen, KeyHash key, List<Change> changes) {
        Map<Timestamp, SetRecord> sent = new TreeMap<>();
        for (Change change : changes) {
            if (change.content().bytes().length > payloadLimit.most()) {
                throw payloadLimit.exceeded(Refusal.Code.INVALID_RECORD, "A change's size in bytes");
            }
            sent.putIfAbsent(change.timestamp(), key.recordOf(change));
        }
        return records.addChosen(
                context,
                name,
                locked -> (locked.created() ? admitNewOwner() : Mono.<Void>empty())
                        .then(Mono.justOrEmpty(seen.filter(owner -> owner.isAt(locked.row()))))
                        .switchIfEmpty(Mono.defer(() -> owners.find(name)))
                        .flatMap(owner -> newRecords(owner, key, sent))
                        .doOnNext(added -> checkQuota(locked.row(), added)));
    }

    private Mono<Void> admitNewOwner() {
        settings.checkAbsentOwnerIsAdmitted();
        return Mono.justOrEmpty(settings.ownerLimit())
                .flatMap(limit -> owners.lockAndCount()
                        .filter(count -> count > limit.most())
                        .flatMap(count -> Mono.error(
                                limit.exceeded(Refusal.Code.QUOTA_EXCEEDED, "With this one, the number of owners"))));
    }

    /** Leaves out each change whose timestamp is held already, whatever its bytes. */
    private Mono<List<SetRecord>> newRecords(Owner owner, KeyHash key, Map<Timestamp, SetRecord> sent) {
        owner.checkKey(key);
        return owners.itemsAtClocksOf(owner.set(), sent.keySet()).map(held -> {
            Map<Timestamp, SetRecord> fresh = new TreeMap<>(sent);
            key.changesAmong(held).forEach(change -> fresh.remove(change.timestamp()));
            Stream<SetRecord> claim = owner.key() == null ? Stream.of(key.toRecord(clock.millis())) : Stream.empty();
            return Stream.concat(claim, fresh.values().stream()).toList();
        });
    }

    /** A quota of the set's own, which any write to it is checked against, takes the place of the setting. */
    private void checkQuota(SetRow set, List<SetRecord> added) {
        long bytes = added.stream().mapToLong(SetRecord::bytes).sum();
        Limit quota = settings.quotaLimit();
        if (set.quotaBytes() == null && bytes > 0 && set.bytes() + bytes > quota.most()) {
            throw quota.exceeded(Refusal.Code.QUOTA_EXCEEDED, "With these changes, the size in bytes of " + set.name());
        }
    }
}
