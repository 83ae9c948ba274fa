package dev.negentropy.peers;

import dev.negentropy.access.Refusal;
import dev.negentropy.nostr.Event;
import dev.negentropy.protocol.Id;
import dev.negentropy.relay.Outcome;

/** What our write path made of an event from a peer. */
sealed interface Verdict {
    /** It passed the policies. */
    record Admitted(Id id, Outcome outcome) implements Verdict {}

    /** It was refused, under rules no older than {@code rulesSeq}. */
    record Refused(Event event, Refusal refusal, long rulesSeq) implements Verdict {}
}
