package dev.negentropy.relay;

import dev.negentropy.access.RequestContext;
import dev.negentropy.nostr.Filter;
import java.util.List;

/** Someone who wants new events. */
public interface Listener {

    /** Returns the same filters every time. */
    List<Filter> filters();

    /** Returns who is listening, as of now. */
    RequestContext context();

    /** Takes new events that match and that the listener may see, in commit order. It must not block or throw. */
    void deliver(List<LoggedEvent> events);

    /** Says that events were withheld by a fault, so that the listener does not go on as if it had them all. */
    void fail(RuntimeException error);
}
