package dev.negentropy.relay.store;

import dev.negentropy.access.Refusal;
import dev.negentropy.nostr.Event;

/** What became of an event that was published. */
public sealed interface WriteResult {
    Event event();

    /** It passed the policies and limits, and the outcome is on disk. */
    record Admitted(Event event, WriteOutcome outcome) implements WriteResult {}

    /** It was invalid or not allowed, or the database failed. */
    record Refused(Event event, Refusal refusal) implements WriteResult {}
}
