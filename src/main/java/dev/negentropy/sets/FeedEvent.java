package dev.negentropy.sets;

import dev.negentropy.protocol.Item;

/** What a set's change feed tells. */
public sealed interface FeedEvent {

    /** Returns where to resume after this event. */
    FeedPosition position();

    /** The first event: every change after this position will follow. */
    record Ready(FeedPosition position) implements FeedEvent {}

    /** A record was added, or else deleted. */
    record Changed(FeedPosition position, boolean added, Item item) implements FeedEvent {}
}
