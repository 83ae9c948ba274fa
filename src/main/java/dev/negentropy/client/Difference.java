package dev.negentropy.client;

import dev.negentropy.protocol.Id;
import java.util.List;

/**
 * The ids in which a local storage and a remote set differ, and the traffic that it took to find them. No id is in both
 * lists. An instance is immutable.
 *
 * @param have ids that only the local storage holds
 * @param need ids that only the remote set holds
 * @param rounds how many messages the service answered
 * @param bytesSent the total size of the protocol messages sent, without WebSocket framing
 * @param bytesReceived the total size of the replies, likewise
 */
public record Difference(List<Id> have, List<Id> need, int rounds, long bytesSent, long bytesReceived) {

    /**
     * Creates a difference, with copies of the lists.
     *
     * @param have ids that only the local storage holds
     * @param need ids that only the remote set holds
     * @param rounds how many messages the service answered
     * @param bytesSent the total size of the messages sent
     * @param bytesReceived the total size of the replies
     */
    public Difference {
        have = List.copyOf(have);
        need = List.copyOf(need);
    }

    /** {@return whether both sides hold the same ids} */
    public boolean isEmpty() {
        return have.isEmpty() && need.isEmpty();
    }
}
