package dev.negentropy.peers.events;

import dev.negentropy.database.Page;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.runs.DatabaseBulkhead;
import dev.negentropy.protocol.Id;
import dev.negentropy.relay.retention.RetentionRules;
import dev.negentropy.relay.store.EventQueries;
import dev.negentropy.relay.store.EventViews;
import dev.negentropy.relay.store.HiddenEvents;
import dev.negentropy.relay.store.LoggedEvent;
import dev.negentropy.session.IndexCache;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.springframework.stereotype.Component;

/** Reads our own events for a peer's run. Its methods block. */
@Component
class LocalEvents {

    private final EventQueries queries;
    private final EventViews views;
    private final HiddenEvents hidden;
    private final RetentionRules retention;
    private final IndexCache indexes;
    private final DatabaseBulkhead database;

    LocalEvents(
            EventQueries queries,
            EventViews views,
            HiddenEvents hidden,
            RetentionRules retention,
            IndexCache indexes,
            DatabaseBulkhead database) {
        this.queries = queries;
        this.views = views;
        this.hidden = hidden;
        this.retention = retention;
        this.indexes = indexes;
        this.database = database;
    }

    /** Leaves out of a filter the time of which retention keeps nothing. */
    Filter retained(Filter filter) {
        return retention.narrow(filter);
    }

    /** Pins an index of the matching events that the peer may read. The caller closes it. */
    IndexCache.Pinned pinIndex(Peer peer, Filter filter) {
        return database.get(views.use(peer.context(), List.of(filter), indexes::pin));
    }

    /** Returns those of the ids that we hold, whether or not the peer may read them. */
    Collection<Id> held(Set<Id> ids) {
        return database.get(queries.held(ids));
    }

    /** Returns the kind of one matching event that the peer may not read, if there is any. */
    Optional<Integer> findHiddenKind(Peer peer, Filter filter) {
        return database.get(hidden.findAny(peer.context(), filter).singleOptional())
                .map(Event::kind);
    }

    /** Reads those of the events that the peer may read, in batches of about {@code batchBytes}. */
    void read(Peer peer, List<Id> ids, int batchBytes, Consumer<List<LoggedEvent>> consumer) {
        AtomicLong bytes = new AtomicLong();
        database.forEach(
                queries.query(peer.context(), List.of(Filter.ALL.withIds(Set.copyOf(ids))))
                        .concatMapIterable(Page::entries, 1)
                        .bufferUntil(
                                event -> bytes.updateAndGet(sum -> (sum >= batchBytes ? 0 : sum) + event.json().length)
                                        >= batchBytes),
                consumer);
    }
}
