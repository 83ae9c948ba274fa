package dev.negentropy.bench.support;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Negentropy;
import dev.negentropy.protocol.Round;
import dev.negentropy.protocol.Storage;
import java.time.Duration;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;

/**
 * What one whole reconciliation came to.
 *
 * @param waited the sum of the waits for the server's replies
 */
public record Found(Set<Id> have, Set<Id> need, Duration waited) {
    public static Found between(Storage ours, UnaryOperator<byte[]> server) {
        Negentropy client = new Negentropy(ours, Copy.FRAME_SIZE_LIMIT);
        Set<Id> have = new HashSet<>();
        Set<Id> need = new HashSet<>();
        long waited = 0;
        for (Optional<byte[]> next = Optional.of(client.initiate()); next.isPresent(); ) {
            long start = System.nanoTime();
            byte[] reply = server.apply(next.get());
            waited += System.nanoTime() - start;
            Round round = client.reconcile(reply);
            have.addAll(round.have());
            need.addAll(round.need());
            next = round.next();
        }
        return new Found(have, need, Duration.ofNanos(waited));
    }
}
