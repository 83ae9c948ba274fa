package dev.negentropy.relay.live;

import dev.negentropy.access.RequestContext;
import dev.negentropy.nostr.Filter;
import dev.negentropy.relay.store.LoggedEvent;
import java.util.List;

/** Receives new events that match its filters. */
public interface EventSubscriber {

    /** Returns the same filters every time. */
    List<Filter> filters();

    /** Returns the subscriber's current context. */
    RequestContext context();

    /** Receives new events that match and that the subscriber may see, in commit order. It must not block or throw. */
    void deliver(List<LoggedEvent> events);

    /**
     * Reports that events were missed, through an error or because the database lost them, so that the subscriber does
     * not assume that it is up to date.
     */
    void fail(RuntimeException error);
}
