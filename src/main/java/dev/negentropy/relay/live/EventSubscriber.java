package dev.negentropy.relay.live;

import dev.negentropy.access.RequestContext;
import dev.negentropy.nostr.Filter;
import dev.negentropy.relay.store.LoggedEvent;
import java.util.List;

/** Someone who wants new events. */
public interface EventSubscriber {

    /** Returns the same filters every time. */
    List<Filter> filters();

    /** Returns who is listening, as of now. */
    RequestContext context();

    /** Takes new events that match and that the listener may see, in commit order. It must not block or throw. */
    void deliver(List<LoggedEvent> events);

    /** Says that a fault withheld events, or that the database lost some, so that the listener does not go on as if it were in step. */
    void fail(RuntimeException error);
}
