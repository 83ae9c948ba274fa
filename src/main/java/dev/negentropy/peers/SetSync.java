package dev.negentropy.peers;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.index.TimeWindow;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.protocol.Id;
import dev.negentropy.records.Checksum;
import dev.negentropy.records.SetRecord;
import dev.negentropy.session.IndexCache;
import dev.negentropy.sets.RecordBatch;
import dev.negentropy.sets.RecordWrites;
import dev.negentropy.sets.SetName;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;

/** One attempt to bring one of our sets and another instance's in step. */
final class SetSync {

    /** Of the ids that only the receiving side holds, this many are kept. A mirror that has more reconciles again. */
    private static final int MOST_EXTRAS = 250_000;

    private final Job job;
    private final Local local;
    private final SetName name;
    private final RequestContext context;
    private final Direction direction;
    private final PeerSet remote;

    /** Ids that both sides hold, with another timestamp or payload. */
    private final Set<Id> conflicts = new LinkedHashSet<>();

    /** Whether the peer has listed a record and not sent it. Then nothing is deleted, and the attempt fails. */
    private boolean withheld;

    private SetSync(Job job, Local local, Wire wire, SetName name) {
        this.job = job;
        this.local = local;
        this.name = name;
        this.context = contextFor(job.peer(), name);
        this.direction = job.peer().direction();
        this.remote = new PeerSet(wire, name, local.limits().payloadLimit());
    }

    /** A set that fails does not keep the others from being synced. */
    static void run(Job job, Local local, Wire wire) {
        PeerFailure first = null;
        for (SetName name : job.peer().sets()) {
            try {
                new SetSync(job, local, wire, name).sync();
            } catch (RuntimeException e) {
                job.checkNotStopped();
                first = requireNonNullElse(first, PeerFailure.of(e).about("Set " + name.text()));
            }
        }
        if (first != null) {
            throw first;
        }
    }

    /** An admin who names a set in a peer's definition grants the peer that set, and no other. */
    static RequestContext contextFor(Peer peer, SetName name) {
        return peer.context().grantedSet(name.text());
    }

    private void sync() {
        if (!direction.pulls()) {
            job.local(local.catalog().describe(context, name));
        }
        SetTotals theirsBefore = remote.describe(direction.pushes());
        if (direction.pulls()) {
            job.local(local.catalog().create(context, name));
        }
        List<Id> extras = reconcile();
        while (direction == Direction.MIRROR && !withheld && deleteExtras(extras)) {
            extras = reconcile();
        }
        if (!withheld && mustCompareAll(theirsBefore, direction == Direction.MIRROR ? List.of() : extras)) {
            conflicts.clear();
            remote.readAll(this::compare);
        }
        if (!conflicts.isEmpty()) {
            job.count(Count.REJECTED, conflicts.size());
            throw PeerFailure.lasting(conflicts.size() + " ids have another timestamp or payload on the peer, such as "
                    + conflicts.iterator().next());
        }
    }

    /** Moves what the direction moves, and returns ids that only the receiving side holds. */
    private List<Id> reconcile() {
        List<Id> extras = new ArrayList<>();
        Consumer<List<Id>> keep = ids -> extras.addAll(extras.size() < MOST_EXTRAS ? ids : List.of());
        try (IndexCache.Pinned ours =
                        job.local(local.indexes().pin(local.setViews().view(context, name, TimeWindow.ALL)));
                PeerSocket socket = remote.socket()) {
            new Initiator(job, message -> {
                        socket.send(message);
                        return socket.receive(() -> "a protocol message");
                    })
                    .run(ours.storage(), direction.pulls() ? this::pull : keep, direction.pushes() ? this::push : keep);
        }
        return extras;
    }

    /** Tells whether there may be more to delete. */
    private boolean deleteExtras(List<Id> extras) {
        // An id that is on both lists has moved in time, and is replaced when all records are compared.
        List<Id> surplus = extras.stream().filter(id -> !conflicts.contains(id)).toList();
        if (surplus.isEmpty()) {
            return false;
        }
        job.checkNotStopped();
        delete(surplus);
        return extras.size() >= MOST_EXTRAS;
    }

    private boolean mustCompareAll(SetTotals theirsBefore, List<Id> extras) {
        if (!conflicts.isEmpty()) {
            // Any other direction is about to fail.
            return direction == Direction.MIRROR;
        }
        SetTotals theirs = remote.describe(false);
        SetTotals ours = SetTotals.of(job.local(local.catalog().describe(context, name)));
        return new ContentCheck(job, name, this::checksumOfExtras).findsDifference(ours, theirs, theirsBefore, extras);
    }

    private Checksum checksumOfExtras(List<Id> ids) {
        List<SetRecord> records = new ArrayList<>();
        if (direction.pulls()) {
            job.eachLocal(local.recordReads().fetch(context, name, ids), records::addAll);
        } else {
            remote.fetch(ids, records::addAll);
        }
        return Checksum.EMPTY.plus(records);
    }

    private void compare(List<SetRecord> theirs) {
        Map<Id, SetRecord> byId = new LinkedHashMap<>();
        theirs.forEach(record -> byId.put(record.item().id(), record));
        List<SetRecord> differing = new ArrayList<>();
        job.eachLocal(
                local.recordReads().fetch(context, name, List.copyOf(byId.keySet())),
                page -> page.forEach(ours -> {
                    SetRecord their = requireNonNull(byId.get(ours.item().id()));
                    if (!ours.equals(their)) {
                        differing.add(their);
                    }
                }));
        List<Id> ids = differing.stream().map(record -> record.item().id()).toList();
        if (direction != Direction.MIRROR) {
            conflicts.addAll(ids);
        } else if (!ids.isEmpty()) {
            delete(ids);
            job.count(Count.RECEIVED, ids.size());
            withoutConflicts(differing, this::store);
        }
    }

    private void pull(List<Id> ids) {
        Set<Id> wanted = new HashSet<>(ids);
        remote.fetch(ids, records -> {
            List<SetRecord> asked = records.stream()
                    .filter(record -> wanted.remove(record.item().id()))
                    .toList();
            job.count(Count.RECEIVED, records.size());
            job.count(Count.REJECTED, records.size() - asked.size());
            withoutConflicts(asked, this::store);
        });
        job.count(Count.MISSING, wanted.size());
        withheld |= !wanted.isEmpty();
    }

    private void push(List<Id> ids) {
        job.eachLocal(local.recordReads().fetch(context, name, ids), page -> {
            job.count(Count.SENT, page.size());
            withoutConflicts(page, remote::add);
        });
    }

    private void delete(List<Id> ids) {
        job.count(
                Count.DELETED,
                job.local(local.recordWrites().delete(context, name, ids)).deleted());
    }

    private Optional<Id> store(List<SetRecord> records) {
        try {
            RecordWrites.Added result = job.local(local.recordWrites().add(context, name, RecordBatch.of(records)));
            job.count(Count.ACCEPTED, result.added());
            job.count(Count.DUPLICATE, result.duplicates());
            return Optional.empty();
        } catch (Refusal refusal) {
            if (refusal.code() != Refusal.Code.RECORD_CONFLICT) {
                throw refusal;
            }
            return Optional.of(Id.fromHex(String.valueOf(refusal.details().get("id"))));
        }
    }

    /** A write is all or nothing, so it is made again without each record that it names as a conflict. */
    private void withoutConflicts(List<SetRecord> records, Function<List<SetRecord>, Optional<Id>> write) {
        List<SetRecord> rest = new ArrayList<>(records);
        while (!rest.isEmpty()) {
            Optional<Id> conflict = write.apply(rest);
            if (conflict.isEmpty()) {
                return;
            }
            if (!rest.removeIf(record -> record.item().id().equals(conflict.get()))) {
                throw new InvalidInput("It names a conflict with a record that was not sent");
            }
            conflicts.add(conflict.get());
        }
    }
}
