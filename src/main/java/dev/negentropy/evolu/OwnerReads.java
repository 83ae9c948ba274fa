package dev.negentropy.evolu;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Selection;
import dev.negentropy.access.enforcement.Authorization;
import dev.negentropy.access.enforcement.Authorizations;
import dev.negentropy.access.enforcement.Policies;
import dev.negentropy.database.AsyncSemaphore;
import dev.negentropy.index.LiveIndex;
import dev.negentropy.protocol.Id;
import dev.negentropy.records.SetRecord;
import dev.negentropy.session.IndexCache;
import dev.negentropy.session.View;
import dev.negentropy.sets.RecordReads;
import dev.negentropy.sets.store.SetName;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Answers a client's ranges from an owner's index, and reads the changes that it lacks. */
@Component
class OwnerReads {
    private static final int MAX_CHANGES_BYTES =
            Message.MAX_BYTES - MessageWriter.MAX_HEADER_BYTES - Responder.MAX_RANGES_BYTES;

    /** About as many of the smallest real changes as fit in a message. */
    private static final int MAX_CHANGES = 8000;

    private static final int PAGE_RECORDS = 2000;

    /** A message counts as its socket's memory only once it is complete, so only a few are put together at a time. */
    private final AsyncSemaphore composing = AsyncSemaphore.withShares(16);

    private final OwnerIndexing indexing;
    private final IndexCache indexes;
    private final RecordReads records;
    private final Policies policies;
    private final Authorizations authorizations;

    OwnerReads(
            OwnerIndexing indexing,
            IndexCache indexes,
            RecordReads records,
            Policies policies,
            Authorizations authorizations) {
        this.indexing = indexing;
        this.indexes = indexes;
        this.records = records;
        this.policies = policies;
        this.authorizations = authorizations;
    }

    /**
     * Answers from a snapshot that is no older than the key.
     *
     * @param key the owner's, or null if it has none, and so no changes
     */
    Mono<Message.Response> reconcile(RequestContext context, OwnerId id, @Nullable KeyHash key, List<Range> theirs) {
        SetName name = id.set();
        Authorization authorization = authorizations.issue(
                context, () -> policies.checkReconciliation(context, new Selection.OfSet(name.text())));
        if (key == null) {
            return Mono.just(new Message.Response(
                    id,
                    Message.Status.OK,
                    List.of(),
                    Responder.answer(ChangeIndex.EMPTY, theirs, 0).ranges()));
        }
        return Mono.usingWhen(
                indexes.pin(new View(name.text(), indexing.source(name), UnaryOperator.identity(), authorization)),
                pinned -> composing.run(Mono.defer(
                                () -> answer(context, id, key, new ChangeIndex((LiveIndex) pinned.storage()), theirs))
                        .subscribeOn(Schedulers.parallel())),
                pinned -> Mono.fromRunnable(pinned::close));
    }

    /** The index knows no sizes. If some changes do not fit, the ranges are answered again, to end before those. */
    private Mono<Message.Response> answer(
            RequestContext context, OwnerId id, KeyHash key, ChangeIndex index, List<Range> theirs) {
        Responder.Answer whole = Responder.answer(index, theirs, MAX_CHANGES);
        return new Fetch(context, id.set(), key, whole.changes()).rest().map(fitting -> {
            Responder.Answer sent =
                    fitting.size() == whole.changes().size() ? whole : Responder.answer(index, theirs, fitting.size());
            return new Message.Response(id, Message.Status.OK, fitting, sent.ranges());
        });
    }

    /** Reads as many of the first changes as fit in one message, and at least one. It fails rather than leave one out. */
    Mono<List<Change>> fetch(RequestContext context, SetName name, KeyHash key, List<Change.Ref> wanted) {
        return composing.run(Mono.defer(() -> new Fetch(context, name, key, wanted).rest()));
    }

    private final class Fetch {
        private final RequestContext context;
        private final SetName name;
        private final KeyHash key;
        private final List<Change.Ref> wanted;
        private final List<Change> found = new ArrayList<>();
        private long bytes;

        Fetch(RequestContext context, SetName name, KeyHash key, List<Change.Ref> wanted) {
            this.context = context;
            this.name = name;
            this.key = key;
            this.wanted = wanted;
        }

        Mono<List<Change>> rest() {
            if (found.size() == wanted.size()) {
                return Mono.just(found);
            }
            List<Id> ids = wanted.subList(found.size(), wanted.size()).stream()
                    .limit(PAGE_RECORDS)
                    .map(change -> key.itemOf(change).id())
                    .toList();
            return records.fetchPage(context, name, ids)
                    .publishOn(Schedulers.parallel())
                    .flatMap(page -> addWhileFitting(page.entries()) ? rest() : Mono.just(found));
        }

        private boolean addWhileFitting(List<SetRecord> page) {
            if (page.isEmpty()) {
                throw missing();
            }
            for (SetRecord record : page) {
                Change.Ref next = wanted.get(found.size());
                Change change = Optional.ofNullable(record.payload())
                        .map(content -> new Change(
                                new Timestamp(
                                        record.item().timestamp(), record.id().word0()),
                                content))
                        .filter(stored -> stored.ref().equals(next))
                        .orElseThrow(this::missing);
                bytes += MessageWriter.maxBytes(change);
                if (bytes > MAX_CHANGES_BYTES && !found.isEmpty()) {
                    return false;
                }
                found.add(change);
            }
            return true;
        }

        private Refusal missing() {
            return new Refusal(
                    Refusal.Code.CONFLICT,
                    "The record " + key.itemOf(wanted.get(found.size())).id() + " is gone, or has another payload");
        }
    }
}
