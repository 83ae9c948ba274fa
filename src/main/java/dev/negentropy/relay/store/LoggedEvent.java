package dev.negentropy.relay.store;

import dev.negentropy.access.RequestContext;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.EventJson;
import dev.negentropy.protocol.Id;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** An event with its sequence number in the log, and the JSON that is sent to clients. */
public final class LoggedEvent {

    private final long seq;
    private final byte[] json;
    private final @Nullable RequestContext sender;
    private @Nullable Event event;

    /** Creates one from a row of the table. */
    LoggedEvent(long seq, byte[] json) {
        this.seq = seq;
        this.json = json;
        this.sender = null;
    }

    LoggedEvent(long seq, PreparedEvent prepared) {
        this.seq = seq;
        this.json = prepared.json;
        this.event = prepared.event;
        this.sender = prepared.sender;
    }

    /** Tells whether this replica received it from a peer's worker, or from a client that holds the peer's key. */
    public boolean cameFrom(String peerId, Optional<Id> peerKey) {
        return sender != null
                && (peerId.equals(sender.peerId())
                        || peerKey.filter(sender.pubkeys()::contains).isPresent());
    }

    public long seq() {
        return seq;
    }

    /** Returns the array itself, which must not be changed. */
    public byte[] json() {
        return json;
    }

    /** Parses the event on first use. Most events that are read from the table are sent without being parsed. */
    public Event event() {
        if (event == null) {
            event = EventJson.read(json);
        }
        return event;
    }
}
