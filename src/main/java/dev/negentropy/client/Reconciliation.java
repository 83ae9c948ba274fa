package dev.negentropy.client;

import dev.negentropy.protocol.BacklogInitiator;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.NegentropyException;
import dev.negentropy.protocol.Round;
import dev.negentropy.protocol.Storage;
import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** Plays the initiator over a socket, and gathers what its rounds find and cost. */
// Every way for a stage to fail ends in the result.
@SuppressWarnings("FutureReturnValueIgnored")
final class Reconciliation {

    private static final int FRAME_SIZE_LIMIT = 500_000;

    private final BacklogInitiator initiator;
    private final Set<Id> have = new LinkedHashSet<>();
    private final Set<Id> need = new LinkedHashSet<>();
    private final CompletableFuture<Difference> result = new CompletableFuture<>();
    private int rounds;
    private long bytesSent;
    private long bytesReceived;

    Reconciliation(Storage local) {
        this.initiator = BacklogInitiator.planning(local, FRAME_SIZE_LIMIT);
    }

    /** Closes the socket when the result is complete, or cancelled. */
    CompletableFuture<Difference> over(SetSocket socket) {
        result.whenComplete((difference, failure) -> socket.close());
        step(() -> send(socket, initiator.initiate()));
        return result;
    }

    private void send(SetSocket socket, byte[] message) {
        bytesSent += message.length;
        socket.exchange(message).whenComplete((reply, failure) -> {
            if (failure != null) {
                result.completeExceptionally(failure);
            } else {
                step(() -> accept(socket, reply));
            }
        });
    }

    private void accept(SetSocket socket, byte[] reply) {
        Round round = initiator.reconcile(reply);
        rounds++;
        bytesReceived += reply.length;
        have.addAll(round.have());
        need.addAll(round.need());
        round.next().ifPresentOrElse(next -> send(socket, next), () -> result.complete(difference()));
    }

    private void step(Runnable work) {
        try {
            work.run();
        } catch (NegentropyException.BadMessage e) {
            result.completeExceptionally(new IOException(e.getMessage(), e));
        } catch (RuntimeException | Error e) {
            result.completeExceptionally(e);
        }
    }

    /** An id with two timestamps can turn up on both sides. Whoever mirrored that would add it and then delete it. */
    private Difference difference() {
        return new Difference(without(have, need), without(need, have), rounds, bytesSent, bytesReceived);
    }

    private static List<Id> without(Set<Id> ids, Set<Id> others) {
        return ids.stream().filter(id -> !others.contains(id)).toList();
    }
}
