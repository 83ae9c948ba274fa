package dev.negentropy.peers.sets;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.limits.Limits;
import dev.negentropy.database.Page;
import dev.negentropy.index.TimeWindow;
import dev.negentropy.peers.runs.DatabaseBulkhead;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.runs.RunCounter;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.Checksum;
import dev.negentropy.records.SetRecord;
import dev.negentropy.session.IndexCache;
import dev.negentropy.sets.RecordReads;
import dev.negentropy.sets.RecordWrites;
import dev.negentropy.sets.SetCatalog;
import dev.negentropy.sets.SetViews;
import dev.negentropy.sets.store.RecordBatch;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.sets.store.SetSummary;
import dev.negentropy.sets.store.WriteCounts;
import dev.negentropy.sync.side.Party;
import dev.negentropy.sync.side.RecordPage;
import dev.negentropy.sync.side.Side;
import dev.negentropy.sync.side.Summary;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Opens our own sets for a peer's run. */
@Component
class LocalSets {

    private final SetCatalog catalog;
    private final RecordReads reads;
    private final RecordWrites writes;
    private final SetViews views;
    private final IndexCache indexes;
    private final Limits limits;
    private final DatabaseBulkhead database;

    LocalSets(
            SetCatalog catalog,
            RecordReads reads,
            RecordWrites writes,
            SetViews views,
            IndexCache indexes,
            Limits limits,
            DatabaseBulkhead database) {
        this.catalog = catalog;
        this.reads = reads;
        this.writes = writes;
        this.views = views;
        this.indexes = indexes;
        this.limits = limits;
        this.database = database;
    }

    Side open(RunContext run, SetName name) {
        return new LocalSetSide(run, name);
    }

    /** One of our sets, as a side of a peer's run. It passes the same policies and limits as a client's requests. */
    private final class LocalSetSide implements Side {

        private static final int PAGE_RECORDS = 2000;

        private final RunContext run;
        private final SetName name;
        private final RequestContext context;

        LocalSetSide(RunContext run, SetName name) {
            this.run = run;
            this.name = name;
            this.context = run.peer().contextFor(name);
        }

        @Override
        public Summary summary() {
            run.cancellation().check();
            return database.get(catalog.describe(context, name)
                    .map(LocalSetSide::summaryOf)
                    .onErrorReturn(this::willBeCreated, Summary.ABSENT));
        }

        @Override
        public Party openParty() {
            IndexCache.Pinned index = database.get(indexes.pin(views.view(context, name, TimeWindow.ALL)));
            return new Party.Local(index.storage(), index::close);
        }

        @Override
        public RecordPage read(@Nullable Item after) {
            return page(reads.list(context, name, TimeWindow.ALL, after, PAGE_RECORDS));
        }

        @Override
        public RecordPage fetch(List<Id> ids) {
            return page(reads.fetchPage(context, name, ids));
        }

        @Override
        public void write(List<SetRecord> delete, List<SetRecord> add) {
            store(delete, add);
        }

        @Override
        public long merge(List<SetRecord> versions) {
            return store(List.of(), versions).added();
        }

        @Override
        public List<Id> wanted(List<Id> ids) {
            return database.get(reads.wanted(context, name, ids)
                    .flatMapIterable(page -> page)
                    .collectList());
        }

        private WriteCounts store(List<SetRecord> delete, List<SetRecord> add) {
            run.cancellation().check();
            run.report().count(RunCounter.RECEIVED, add.size());
            add.stream()
                    .max(Comparator.comparingInt(SetRecord::payloadLength))
                    .ifPresent(largest -> limits.payloadLimit()
                            .check(largest.payloadLength(), "The size in bytes of the payload of " + largest.id()));
            WriteCounts result = database.get(writes.replace(
                    context, name, delete.stream().map(SetRecord::id).toList(), RecordBatch.of(add)));
            run.report().count(RunCounter.ACCEPTED, result.added());
            run.report().count(RunCounter.DUPLICATE, result.duplicates() + requireNonNullElse(result.superseded(), 0L));
            run.report().count(RunCounter.DELETED, result.deleted());
            return result;
        }

        @Override
        public void markFilling(boolean filling) {
            database.run(catalog.save(context, name, SetCatalog.Settings.ofFilling(filling)));
        }

        @Override
        public void makeKeyed() {
            database.run(catalog.save(context, name, SetCatalog.Settings.KEYED));
        }

        @Override
        public String toString() {
            return "our set";
        }

        private RecordPage page(Mono<Page<SetRecord>> query) {
            run.cancellation().check();
            Page<SetRecord> page = database.get(query);
            return new RecordPage(page.entries(), page.more());
        }

        private boolean willBeCreated(Throwable error) {
            return run.peer().direction().pulls()
                    && error instanceof Refusal refusal
                    && refusal.code() == Refusal.Code.SET_NOT_FOUND;
        }

        private static Summary summaryOf(SetSummary set) {
            return new Summary(
                    set.size(),
                    set.bytes(),
                    Checksum.fromHex(set.checksum()),
                    Summary.State.ofSet(set.size(), set.filling() != null, set.emptied() != null),
                    set.keyed() != null);
        }
    }
}
