package dev.negentropy.relay;

import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.EventJson;
import org.jspecify.annotations.Nullable;

/** An event with its place in the log, in the form in which it is sent. */
public final class LoggedEvent {

    /** The place of an ephemeral event, which has none. */
    static final long UNLOGGED = -1;

    private final long seq;
    private final byte[] json;
    private @Nullable Event event;

    LoggedEvent(long seq, byte[] json, @Nullable Event event) {
        this.seq = seq;
        this.json = json;
        this.event = event;
    }

    long seq() {
        return seq;
    }

    /** Returns the array itself, which must not be changed. */
    public byte[] json() {
        return json;
    }

    /** Parses the event if need be. Most that are read from the table are sent without that. */
    public Event event() {
        if (event == null) {
            event = EventJson.read(json);
        }
        return event;
    }
}
