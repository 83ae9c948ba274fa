package dev.negentropy.sync;

import static java.util.Objects.requireNonNull;

import dev.negentropy.protocol.BacklogInitiator;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Mediator;
import dev.negentropy.protocol.Negentropy;
import dev.negentropy.protocol.NegentropyException;
import dev.negentropy.protocol.Round;
import dev.negentropy.protocol.Storage;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sync.side.Party;
import dev.negentropy.sync.side.Side;
import dev.negentropy.sync.side.Summary;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The ids in which two sides seem to differ, and the two ways to find them. */
final class Candidates implements Closeable {

    /** Small enough for any service's limit on a message. The initiator's backlog keeps it from costing much. */
    private static final int FRAME_SIZE_LIMIT = 60_000;

    private final Side a;
    private final Side b;
    private final SyncOptions options;

    // An id that has another timestamp on each side may be in both.
    private final IdSpool inA = new IdSpool();
    private final IdSpool inB = new IdSpool();
    private boolean mediated;

    Candidates(Side a, Side b, SyncOptions options) {
        this.a = a;
        this.b = b;
        this.options = options;
    }

    /** Reconciles the sides. That takes little traffic, and sees only ids. */
    void findByProtocol() throws IOException {
        try (Party ofA = a.openParty();
                Party ofB = b.openParty()) {
            if (ofA instanceof Party.Local local) {
                reconcile(local.items(), responderOf(ofB), inA, inB);
            } else if (ofB instanceof Party.Local local) {
                reconcile(local.items(), responderOf(ofA), inB, inA);
            } else {
                mediate(responderOf(ofA), responderOf(ofB));
            }
        } catch (NegentropyException.BadMessage e) {
            throw new SyncException(SyncException.Reason.INCONSISTENT_SIDE, String.valueOf(e.getMessage()));
        }
    }

    /** Reads both sides whole, side by side. */
    void findByMerging(Summary ofA, Summary ofB) throws IOException {
        options.listener().started(SyncListener.Step.READING, ofA.size());
        RecordCursor left = RecordCursor.overAll(a, ofA);
        RecordCursor right = RecordCursor.overAll(b, ofB);
        while (left.peek() != null || right.peek() != null) {
            int order = compare(left.peek(), right.peek());
            SetRecord one = order <= 0 ? left.next() : null;
            SetRecord other = order >= 0 ? right.next() : null;
            if (one == null) {
                inB.add(requireNonNull(other).id());
            } else {
                options.listener().advanced(1);
                if (other == null || !options.match().same(one, other)) {
                    inA.add(one.id());
                }
            }
        }
    }

    /** Takes every record of A as a candidate. */
    void takeAllOfA(Summary ofA) throws IOException {
        options.listener().started(SyncListener.Step.READING, ofA.size());
        RecordCursor.overAll(a, ofA).forEach(record -> {
            inA.add(record.id());
            options.listener().advanced(1);
        });
    }

    /** Visits, in batches, ids that include all those that only A has. */
    void forEachBatchInA(IoConsumer<List<Id>> action) throws IOException {
        inA.forEachBatch(action);
    }

    /** Visits, in batches, ids that include all those that only B has. */
    void forEachBatchInB(IoConsumer<List<Id>> action) throws IOException {
        (mediated ? inA : inB).forEachBatch(action);
    }

    /** Returns the most records that B can hold and A lack, unless both sides are remote. */
    long mostOnlyInB() {
        return inB.count();
    }

    /** Asks both sides for the candidates, and visits each id's records once, if they do differ. */
    void forEachDifference(IoConsumer<RecordPair> action) throws IOException {
        options.listener().started(SyncListener.Step.FETCHING, inA.count() + inB.count());
        fetch(inA, pair -> {
            if (pair.a() == null || pair.b() == null || !options.match().same(pair.a(), pair.b())) {
                action.accept(pair);
            }
        });
        fetch(inB, pair -> {
            if (pair.a() == null) {
                action.accept(pair);
            }
        });
    }

    /** Visits what the sides hold now of each id that either has. */
    static void fetchPairs(Side a, Side b, List<Id> ids, IoConsumer<RecordPair> action) throws IOException {
        List<Id> distinct = ids.stream().distinct().toList();
        RecordCursor left = RecordCursor.overIds(a, distinct);
        RecordCursor right = RecordCursor.overIds(b, distinct);
        for (Id id : distinct) {
            SetRecord one = left.nextIf(id);
            SetRecord other = right.nextIf(id);
            if (one != null || other != null) {
                action.accept(new RecordPair(one, other));
            }
        }
    }

    @Override
    public void close() throws IOException {
        try (inB) {
            inA.close();
        }
    }

    private void fetch(IdSpool candidates, IoConsumer<RecordPair> action) throws IOException {
        candidates.forEachBatch(ids -> {
            fetchPairs(a, b, ids, action);
            options.listener().advanced(ids.size());
        });
    }

    private static void reconcile(Storage items, Responder responder, IdSpool have, IdSpool need) throws IOException {
        BacklogInitiator initiator = BacklogInitiator.planning(items, FRAME_SIZE_LIMIT);
        for (Optional<byte[]> message = Optional.of(initiator.initiate()); message.isPresent(); ) {
            Round round = initiator.reconcile(responder.respond(message.get()));
            have.addAll(round.have());
            need.addAll(round.need());
            message = round.next();
        }
    }

    /** A mediator does not learn which side holds an id, so all count as A's. */
    private void mediate(Responder first, Responder second) throws IOException {
        Mediator mediator = new Mediator();
        Optional<byte[]> message = Optional.of(mediator.initiate());
        for (boolean toFirst = true; message.isPresent(); toFirst = !toFirst) {
            message = mediator.relay((toFirst ? first : second).respond(message.get()));
        }
        inA.addAll(mediator.suspects());
        mediated = true;
    }

    private static Responder responderOf(Party party) {
        return party instanceof Party.Local local
                ? new Negentropy(local.items())::respond
                : ((Party.Remote) party)::respond;
    }

    /** A side that has ended comes last. */
    private static int compare(@Nullable SetRecord one, @Nullable SetRecord other) {
        return one == null ? 1 : other == null ? -1 : one.item().compareTo(other.item());
    }

    private interface Responder {
        byte[] respond(byte[] message) throws IOException;
    }
}
