package dev.negentropy.protocol;

import dev.negentropy.protocol.MessageOutline.Entry;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Reconciles two responders with each other, for a caller that holds the items of neither. Send {@link #initiate} to
 * one, then send what {@link #relay} makes of each reply to the other, by turns. It is for one thread at a time.
 */
public final class Mediator {

    private final Set<Id> suspects = new LinkedHashSet<>();
    private Deque<Listing> asked = new ArrayDeque<>();
    private int rounds;

    /** One party's ids in a range, for which the other has been asked. */
    private record Listing(Bound lower, Bound upper, List<Id> ids) {}

    /** Returns the first message. */
    public byte[] initiate() {
        MessageWriter message = new MessageWriter();
        message.fingerprint(Bound.INFINITY, Fingerprint.UNMATCHABLE);
        return message.toBytes();
    }

    /**
     * Returns the message for the party that did not send this reply, or empty when all ranges have been compared.
     *
     * @throws NegentropyException.BadMessage if the reply is malformed, or the parties never converge
     */
    public Optional<byte[]> relay(byte[] reply) {
        List<Entry> ranges = MessageOutline.of(reply).ranges();
        if (++rounds > Progress.MAX_ROUNDS) {
            throw new NegentropyException.NotConverging(rounds);
        }
        MessageWriter message = new MessageWriter();
        Deque<Listing> asking = new ArrayDeque<>();
        Bound lower = Bound.ZERO;
        boolean open = false;
        for (Entry range : ranges) {
            if (range.fingerprint() != null) {
                message.fingerprint(range.upper(), range.fingerprint());
                open = true;
            } else if (range.ids() != null && !settle(new Listing(lower, range.upper(), range.ids()))) {
                // A responder answers any list with its own, so the ids need not travel.
                message.emptyIdList(range.upper());
                asking.add(new Listing(lower, range.upper(), range.ids()));
                open = true;
            } else {
                message.skip(range.upper());
            }
            lower = range.upper();
        }
        asked = asking;
        return open ? Optional.of(message.toBytes()) : Optional.empty();
    }

    /**
     * Returns every id found so far that only one party holds. Where a full frame cut a list short, some that both hold
     * are among them, so ask both parties which they have.
     */
    public Set<Id> suspects() {
        return Collections.unmodifiableSet(suspects);
    }

    /** Compares a list with the one that it answers, and tells whether there was one. */
    private boolean settle(Listing answer) {
        while (!asked.isEmpty() && answer.upper().isAbove(asked.element().upper())) {
            asked.remove();
        }
        Listing question = asked.peek();
        if (question == null || question.lower().isAbove(answer.lower())) {
            return false;
        }
        Set<Id> unmatched = new HashSet<>(question.ids());
        for (Id id : answer.ids()) {
            if (!unmatched.remove(id)) {
                suspects.add(id);
            }
        }
        suspects.addAll(unmatched);
        return true;
    }
}
