package dev.negentropy.peers.sets;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.database.Page;
import dev.negentropy.index.TimeWindow;
import dev.negentropy.peers.events.Local;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.runs.RunCounter;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.Checksum;
import dev.negentropy.records.SetRecord;
import dev.negentropy.session.IndexCache;
import dev.negentropy.sets.RecordBatch;
import dev.negentropy.sets.RecordWrites;
import dev.negentropy.sets.SetName;
import dev.negentropy.sets.SetSummary;
import dev.negentropy.sync.Party;
import dev.negentropy.sync.RecordPage;
import dev.negentropy.sync.Side;
import dev.negentropy.sync.Summary;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** One of our sets, as a side of a peer's run. It passes the same policies and limits as a client's requests. */
final class LocalSetSide implements Side {

    private static final int PAGE_RECORDS = 2000;

    private final RunContext job;
    private final Local local;
    private final SetName name;
    private final RequestContext context;

    LocalSetSide(RunContext job, Local local, SetName name) {
        this.job = job;
        this.local = local;
        this.name = name;
        this.context = job.peer().contextFor(name);
    }

    @Override
    public Summary summary() {
        job.checkNotStopped();
        return job.local(local.catalog()
                .describe(context, name)
                .map(LocalSetSide::summaryOf)
                .onErrorReturn(this::willBeCreated, Summary.ABSENT));
    }

    @Override
    public Party openParty() {
        IndexCache.Pinned index = job.local(local.indexes().pin(local.setViews().view(context, name, TimeWindow.ALL)));
        return new Party.Local(index.storage(), index::close);
    }

    @Override
    public RecordPage read(@Nullable Item after) {
        return page(local.recordReads().list(context, name, TimeWindow.ALL, after, PAGE_RECORDS));
    }

    @Override
    public RecordPage fetch(List<Id> ids) {
        return page(local.recordReads().fetchPage(context, name, ids));
    }

    @Override
    public void write(List<SetRecord> delete, List<SetRecord> add) {
        job.checkNotStopped();
        job.count(RunCounter.RECEIVED, add.size());
        add.stream()
                .max(Comparator.comparingInt(SetRecord::payloadLength))
                .ifPresent(largest -> local.limits()
                        .payloadLimit()
                        .check(largest.payloadLength(), "The size in bytes of the payload of " + largest.id()));
        RecordWrites.Replaced result = job.local(local.recordWrites()
                .replace(context, name, delete.stream().map(SetRecord::id).toList(), RecordBatch.of(add)));
        job.count(RunCounter.ACCEPTED, result.added());
        job.count(RunCounter.DUPLICATE, result.duplicates());
        job.count(RunCounter.DELETED, result.deleted());
    }

    @Override
    public void markFilling(boolean filling) {
        job.localRun(local.catalog().saveFilling(context, name, filling));
    }

    @Override
    public String toString() {
        return "our set";
    }

    private RecordPage page(Mono<Page<SetRecord>> query) {
        job.checkNotStopped();
        Page<SetRecord> page = job.local(query);
        return new RecordPage(page.entries(), page.more());
    }

    private boolean willBeCreated(Throwable error) {
        return job.peer().direction().pulls()
                && error instanceof Refusal refusal
                && refusal.code() == Refusal.Code.SET_NOT_FOUND;
    }

    private static Summary summaryOf(SetSummary set) {
        return new Summary(
                set.size(),
                set.bytes(),
                Checksum.fromHex(set.checksum()),
                Summary.State.ofSet(set.size(), set.filling() != null, set.emptied() != null));
    }
}
