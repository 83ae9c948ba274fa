package dev.negentropy.relay.store;

import dev.negentropy.database.LogPosition;
import java.util.List;

/** Is told of each of this replica's commits of events, in commit order. It keeps the store from depending on subscriptions. */
public interface CommitListener {

    void committed(LogPosition before, LogPosition after, List<LoggedEvent> added);
}
