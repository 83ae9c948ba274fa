package dev.negentropy.sets;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Write;
import dev.negentropy.access.enforcement.Policies;
import dev.negentropy.protocol.Id;
import dev.negentropy.records.SetRecord;
import dev.negentropy.records.io.SourceRecord;
import dev.negentropy.sets.store.RecordBatch;
import dev.negentropy.sets.store.RecordStatements;
import dev.negentropy.sets.store.RecordStatements.Duplicates;
import dev.negentropy.sets.store.SetLocks;
import dev.negentropy.sets.store.SetLog;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.sets.store.SetRow;
import dev.negentropy.sets.store.SetTable;
import dev.negentropy.sets.store.SetWrite;
import dev.negentropy.sets.store.StoredSums;
import dev.negentropy.sets.store.VersionStatements;
import dev.negentropy.sets.store.WriteCounts;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.swagger.v3.oas.annotations.media.Schema;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Adds and deletes records. Each call is one transaction, which also logs its changes and updates the set's totals. */
@Service
public class RecordWrites {

    private final SetTable sets;
    private final SetLocks locks;
    private final SetLog log;
    private final RecordStatements statements;
    private final VersionStatements versions;
    private final StoredSums sums;
    private final Policies policies;
    private final Counter addedRecords;
    private final Counter deletedRecords;

    /** What became of the records that were sent. */
    @JsonInclude(JsonInclude.Include.NON_NULL)
    public record Added(
            long added,
            long duplicates,

            @Schema(description = "In a keyed set: how many lost to a later version of their key.") @Nullable
            Long superseded) {

        static Added of(WriteCounts counts) {
            return new Added(counts.added(), counts.duplicates(), counts.superseded());
        }
    }

    /** How many of the ids were there to delete. */
    public record Deleted(long deleted) {}

    /** The versions of a set's log that one write took: those after the first, up to the second. */
    public record Versions(long after, long last) {}

    /** The outcome of a write to one key, and the id of the version that the set now holds. */
    public record VersionWritten(Added outcome, Id held) {}

    RecordWrites(
            SetTable sets,
            SetLocks locks,
            SetLog log,
            RecordStatements statements,
            VersionStatements versions,
            StoredSums sums,
            Policies policies,
            MeterRegistry meters) {
        this.sets = sets;
        this.locks = locks;
        this.log = log;
        this.statements = statements;
        this.versions = versions;
        this.sums = sums;
        this.policies = policies;
        this.addedRecords = meters.counter("negentropy.records.added");
        this.deletedRecords = meters.counter("negentropy.records.deleted");
    }

    /** Adds all the records or none, creating the set if need be. The answer comes after the commit. */
    public Mono<Added> add(RequestContext context, SetName name, Flux<RecordBatch> batches) {
        return replace(context, name, List.of(), batches).map(Added::of);
    }

    /** Like {@link #add}, for records that are chosen in the write's transaction, while the set is locked. */
    public Mono<Versions> addChosen(
            RequestContext context, SetName name, Function<SetLocks.Locked, Mono<List<SetRecord>>> choice) {
        policies.checkWrite(context, new Write.Records(name.text()));
        return locks.creatingIfAbsent(
                        context,
                        name,
                        set -> choice.apply(set)
                                .flatMap(records ->
                                        write(set.row(), List.of(), RecordBatch.of(records), Duplicates.LOOKED_UP))
                                .map(counts -> new Versions(
                                        set.row().version(), set.row().version() + counts.added())))
                .doOnNext(taken -> addedRecords.increment((double) (taken.last() - taken.after())));
    }

    /** Deletes all the records with these ids, or none. */
    public Mono<Deleted> delete(RequestContext context, SetName name, List<Id> ids) {
        policies.checkWrite(context, new Write.Records(name.text()));
        return locks.withExisting(context, name, set -> write(set, ids, Flux.empty(), Duplicates.LOOKED_UP))
                .doOnNext(this::count)
                .map(result -> new Deleted(result.deleted()));
    }

    /**
     * Deletes and then adds, all or none, creating the set if need be. Only the end result counts against the quota. The
     * additions may be subscribed to twice.
     */
    public Mono<WriteCounts> replace(RequestContext context, SetName name, List<Id> delete, Flux<RecordBatch> add) {
        policies.checkWrite(context, new Write.Records(name.text()));
        Function<Duplicates, Mono<WriteCounts>> attempt =
                duplicates -> locks.creatingIfAbsent(context, name, set -> write(set.row(), delete, add, duplicates));
        return attempt.apply(Duplicates.NOT_EXPECTED)
                .onErrorResume(RecordStatements.UnexpectedDuplicate.class, error -> attempt.apply(Duplicates.LOOKED_UP))
                .doOnNext(this::count);
    }

    /** Writes one version of a key.
     *
     * @param precondition is given the id of the key's value, unless it is absent or deleted, and refuses by throwing */
    public Mono<VersionWritten> writeVersion(
            RequestContext context, SetName name, SourceRecord version, Consumer<Optional<Id>> precondition) {
        policies.checkWrite(context, new Write.Records(name.text()));
        String key = requireNonNull(version.record().key());
        return locks.withExisting(
                        context,
                        name,
                        set -> versions.held(set, key)
                                .filter(held -> !held.key().deletion())
                                .map(held -> held.item().id())
                                .singleOptional()
                                .doOnNext(precondition)
                                .then(Mono.defer(() -> write(
                                        set,
                                        List.of(),
                                        Flux.just(RecordBatch.ofLines(List.of(version))),
                                        Duplicates.LOOKED_UP)))
                                .zipWhen(result -> versions.held(set, key)))
                .doOnNext(written -> count(written.getT1()))
                .map(written -> new VersionWritten(
                        Added.of(written.getT1()), written.getT2().item().id()));
    }

    private Mono<WriteCounts> write(SetRow set, List<Id> delete, Flux<RecordBatch> add, Duplicates duplicates) {
        if (set.keyed() && !delete.isEmpty()) {
            throw Refusal.invalid(
                    "ids",
                    "A keyed set cannot delete by id, since a peer would undo that. Write a version of the key with"
                            + " deleted set to true");
        }
        SetWrite write = new SetWrite(set, log);
        return statements
                .deleteAll(write, delete)
                .then(set.keyed() ? versions.mergeAll(write, add) : statements.addAll(write, add, duplicates))
                .then(write.finish(sets))
                .delayUntil(counts -> sums.follow(write));
    }

    private void count(WriteCounts committed) {
        addedRecords.increment((double) committed.added());
        deletedRecords.increment((double) committed.deleted());
    }
}
