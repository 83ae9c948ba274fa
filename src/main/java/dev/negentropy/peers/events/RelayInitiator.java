package dev.negentropy.peers.events;

import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.runs.RunCounter;
import dev.negentropy.peers.runs.TimedSpan;
import dev.negentropy.protocol.BacklogInitiator;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Round;
import dev.negentropy.protocol.Storage;
import dev.negentropy.sync.Batch;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.slf4j.event.Level;

/** Runs the protocol as its initiator, and passes on each round's differences before it goes on to the next. */
final class RelayInitiator {

    /** As hex, this fits the 128 KiB that some relays accept in a message. */
    private static final int FRAME_SIZE_LIMIT = 60_000;

    /** As many ids as any relay returns events for in one filter. */
    static final int BATCH_IDS = 400;

    /** Well within the time after which a peer closes an idle session. */
    private static final Duration KEEP_ALIVE = Duration.ofSeconds(15);

    /** A message with no ranges, whose answer has none. */
    private static final byte[] EMPTY_MESSAGE = {0x61};

    private final RunContext run;
    private final UnaryOperator<byte[]> peer;
    private long lastExchange;

    RelayInitiator(RunContext run, UnaryOperator<byte[]> peer) {
        this.run = run;
        this.peer = peer;
    }

    /** Returns only if the exchange ran to its end, so that every difference has been passed on. */
    void run(Storage ours, Consumer<List<Id>> onlyTheirs, Consumer<List<Id>> onlyOurs) {
        TimedSpan span = new TimedSpan("reconciliation", run.peer());
        BacklogInitiator negentropy = BacklogInitiator.catchingUp(ours, FRAME_SIZE_LIMIT);
        int rounds = 0;
        for (Optional<byte[]> message = Optional.of(negentropy.initiate()); message.isPresent(); rounds++) {
            Round round = negentropy.reconcile(exchange(message.get()));
            run.report().count(RunCounter.ROUNDS, 1);
            message = round.next();
            inBatches(round.need(), onlyTheirs, message.isPresent());
            inBatches(round.have(), onlyOurs, message.isPresent());
        }
        span.end(Level.DEBUG, "items=" + ours.size() + " rounds=" + rounds);
    }

    private void inBatches(List<Id> ids, Consumer<List<Id>> work, boolean keepAlive) {
        for (List<Id> batch : Batch.cut(ids, BATCH_IDS)) {
            if (keepAlive && System.nanoTime() - lastExchange > KEEP_ALIVE.toNanos()) {
                exchange(EMPTY_MESSAGE);
            }
            work.accept(batch);
        }
    }

    private byte[] exchange(byte[] message) {
        lastExchange = System.nanoTime();
        return peer.apply(message);
    }
}
