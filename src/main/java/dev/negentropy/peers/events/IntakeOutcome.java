package dev.negentropy.peers.events;

import dev.negentropy.access.Refusal;
import dev.negentropy.nostr.Event;
import dev.negentropy.protocol.Id;
import dev.negentropy.relay.store.WriteOutcome;

/** The result of publishing an event from a peer. */
sealed interface IntakeOutcome {
    /** It passed the policies. */
    record Admitted(Id id, WriteOutcome outcome) implements IntakeOutcome {}

    /** It was refused, under rules no older than {@code rulesSeq}. */
    record Refused(Event event, Refusal refusal, long rulesSeq) implements IntakeOutcome {}
}
