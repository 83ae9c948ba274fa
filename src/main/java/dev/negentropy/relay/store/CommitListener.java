package dev.negentropy.relay.store;

import dev.negentropy.database.LogPosition;
import java.util.List;

/** Receives this replica's commits of events, in commit order. It keeps the store independent of subscriptions. */
public interface CommitListener {

    void committed(LogPosition before, LogPosition after, List<LoggedEvent> added);
}
