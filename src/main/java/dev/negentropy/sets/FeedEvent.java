package dev.negentropy.sets;

import dev.negentropy.protocol.Item;
import dev.negentropy.sets.store.VersionKey;
import org.jspecify.annotations.Nullable;

/** One event of a set's change feed. */
public sealed interface FeedEvent {

    /** Returns where to resume after this event. */
    FeedPosition position();

    /** The first event: every change after this position will follow. */
    record Ready(FeedPosition position) implements FeedEvent {}

    /** A record was added, or else deleted. It has a key if the set is keyed. */
    record Changed(
            FeedPosition position,
            boolean added,
            Item item,
            @Nullable VersionKey key) implements FeedEvent {}
}
