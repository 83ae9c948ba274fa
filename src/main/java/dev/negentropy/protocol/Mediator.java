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
 * Reconciles two responders with each other, for a caller that holds the items of neither. An instance serves one
 * reconciliation, and is not thread-safe.
 *
 * <pre>{@code
 * Mediator mediator = new Mediator();
 * Optional<byte[]> message = Optional.of(mediator.initiate());
 * for (int turn = 0; message.isPresent(); turn++) {
 *     Negentropy responder = turn % 2 == 0 ? first : second;
 *     message = mediator.relay(responder.respond(message.get()));
 * }
 * Set<Id> mayDiffer = mediator.suspects();
 * }</pre>
 */
public final class Mediator {

    private final Set<Id> suspects = new LinkedHashSet<>();
    private Deque<Listing> asked = new ArrayDeque<>();
    private int rounds;

    /** One party's ids in a range, for which the other has been asked. */
    private record Listing(Bound lower, Bound upper, List<Id> ids) {}

    /** Creates a mediator that has compared nothing yet. */
    public Mediator() {}

    /** {@return the first message, which may go to either responder} */
    public byte[] initiate() {
        MessageWriter message = new MessageWriter();
        message.fingerprint(Bound.INFINITY, Fingerprint.UNMATCHABLE);
        return message.toBytes();
    }

    /**
     * Turns one responder's reply into a message for the other.
     *
     * @param reply the answer to the last message
     * @return the message for the responder that did not send this reply, or empty when all ranges have been compared
     * @throws NegentropyException.BadMessage if the reply is malformed, or the responders never finish
     */
    public Optional<byte[]> relay(byte[] reply) {
        List<Entry> ranges = MessageOutline.of(reply).ranges();
        if (++rounds > InitiatorProgress.MAX_ROUNDS) {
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
            } else if (range.ids() != null && !compareWithAsked(new Listing(lower, range.upper(), range.ids()))) {
                // A responder answers any list with its own, so the ids need not be sent.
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
     * Returns every id found so far that only one responder holds. Where a full frame truncated a list, some that both
     * hold are among them, so ask both responders which they have.
     *
     * @return an unmodifiable view, which later calls of {@link #relay} add to
     */
    public Set<Id> suspects() {
        return Collections.unmodifiableSet(suspects);
    }

    /** Compares a list with the one that it answers, and tells whether there was one. */
    private boolean compareWithAsked(Listing answer) {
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
