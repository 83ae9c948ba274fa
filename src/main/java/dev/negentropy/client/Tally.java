package dev.negentropy.client;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Negentropy;
import dev.negentropy.protocol.Round;
import dev.negentropy.protocol.Storage;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Plays the initiator, and gathers what its rounds find and cost. */
final class Tally {

    private static final int FRAME_SIZE_LIMIT = 500_000;

    private final Negentropy initiator;
    private final Set<Id> have = new LinkedHashSet<>();
    private final Set<Id> need = new LinkedHashSet<>();
    private int rounds;
    private long bytesSent;
    private long bytesReceived;

    Tally(Storage local) {
        this.initiator = new Negentropy(local, FRAME_SIZE_LIMIT);
    }

    byte[] initiate() {
        byte[] message = initiator.initiate();
        bytesSent += message.length;
        return message;
    }

    /** Returns the next message, or empty at the end. */
    Optional<byte[]> accept(byte[] reply) {
        Round round = initiator.reconcile(reply);
        rounds++;
        bytesReceived += reply.length;
        bytesSent += round.next().map(message -> message.length).orElse(0);
        have.addAll(round.have());
        need.addAll(round.need());
        return round.next();
    }

    /** An id with two timestamps can turn up on both sides. Whoever mirrored that would add it and then delete it. */
    Difference difference() {
        return new Difference(without(have, need), without(need, have), rounds, bytesSent, bytesReceived);
    }

    private static List<Id> without(Set<Id> ids, Set<Id> others) {
        return ids.stream().filter(id -> !others.contains(id)).toList();
    }
}
