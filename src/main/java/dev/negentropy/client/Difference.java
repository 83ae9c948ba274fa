package dev.negentropy.client;

import dev.negentropy.protocol.Id;
import java.util.List;

/**
 * How a local storage and a remote set differ in their ids, and what it took to find out. No id is in both lists.
 *
 * @param have ids that only the local storage holds
 * @param need ids that only the remote set holds
 * @param bytesSent in protocol messages, as is {@code bytesReceived}
 */
public record Difference(List<Id> have, List<Id> need, int rounds, long bytesSent, long bytesReceived) {

    public Difference {
        have = List.copyOf(have);
        need = List.copyOf(need);
    }

    /** Tells whether both hold the same ids. */
    public boolean isEmpty() {
        return have.isEmpty() && need.isEmpty();
    }
}
