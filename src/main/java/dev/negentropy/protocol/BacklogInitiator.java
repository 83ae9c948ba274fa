package dev.negentropy.protocol;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;

/**
 * An initiator for differences that fill many frames. It works with any responder. An instance serves one
 * reconciliation, and is not thread-safe.
 *
 * <p>When a frame is full, {@link Negentropy} does as the reference implementation does: it forgets which further
 * ranges differ, and the responder must find them again in each round. This class queues them, and asks for them later.
 *
 * <pre>{@code
 * BacklogInitiator initiator = new BacklogInitiator(storage, 60_000);
 * Optional<byte[]> message = Optional.of(initiator.initiate());
 * while (message.isPresent()) {
 *     Round round = initiator.reconcile(responder.respond(message.get()));
 *     missing.addAll(round.need());
 *     message = round.next();
 * }
 * }</pre>
 */
public final class BacklogInitiator {

    /** Further ranges are merged into the last, so that a responder cannot make the backlog grow without limit. */
    private static final int MAX_OPEN_RANGES = 100_000;

    private final Storage storage;
    private final int frameSizeLimit;
    private final int maxOpenRanges;
    private final InitiatorProgress progress = new InitiatorProgress();

    /** The ranges of the last message, in order. */
    private final Deque<OpenRange> asked = new ArrayDeque<>();

    /** The ranges that are still to be asked for, in order. All lie above those in {@link #asked}. */
    private Deque<OpenRange> backlog = new ArrayDeque<>();

    private boolean initiated;

    /** A range in which the two sides may differ, with the indexes of our items in it. */
    private record OpenRange(Bound lower, Bound upper, int from, int to) {

        OpenRange startingNoEarlierThan(Bound bound, int index) {
            return bound.isAbove(lower) ? new OpenRange(bound, upper, index, to) : this;
        }

        OpenRange through(OpenRange later) {
            return new OpenRange(lower, later.upper, from, later.to);
        }
    }

    /**
     * Creates an initiator that sends no message longer than a limit.
     *
     * @param storage this party's items, which must not change during the reconciliation
     * @param frameSizeLimit the size of the longest message in bytes: at least 4,096, or 0 for no limit
     * @throws NegentropyException.FrameSizeLimitTooSmall if the limit is neither
     */
    public BacklogInitiator(Storage storage, int frameSizeLimit) {
        this(storage, frameSizeLimit, MAX_OPEN_RANGES);
    }

    /** With room for fewer than two ranges, the first would never get narrower. */
    BacklogInitiator(Storage storage, int frameSizeLimit, int maxOpenRanges) {
        this.storage = storage;
        this.frameSizeLimit = Frame.checkedLimit(frameSizeLimit);
        this.maxOpenRanges = maxOpenRanges;
    }

    /**
     * Starts the reconciliation.
     *
     * @return the first message to send
     * @throws NegentropyException.AlreadyInitiated if it was called before
     */
    public byte[] initiate() {
        if (initiated) {
            throw new NegentropyException.AlreadyInitiated();
        }
        initiated = true;
        backlog.add(new OpenRange(Bound.ZERO, Bound.INFINITY, 0, storage.size()));
        return ask(new Frame(storage, frameSizeLimit));
    }

    /**
     * Reads the responder's reply to the last message. A malformed reply leaves this instance unchanged.
     *
     * @param reply the responder's message
     * @return the differences that are new in this round, and the next message if there is one
     * @throws NegentropyException.BadMessage if the reply is malformed or of another version, or the responder makes no
     *     progress
     * @throws NegentropyException.WrongRole if the reconciliation has not started, or has ended
     */
    public Round reconcile(byte[] reply) {
        if (asked.isEmpty()) {
            throw new NegentropyException.WrongRole("No message is waiting for a reply");
        }
        List<IdListDifference> differences = new ArrayList<>();
        Frame next = new Frame(storage, frameSizeLimit);
        Deque<OpenRange> open = read(MessageReader.ofOurVersion(reply), next, differences);
        backlog.forEach(range -> append(open, range));
        backlog = open;
        asked.clear();

        OpenRange first = backlog.peek();
        return first == null
                ? progress.advance(differences, Bound.INFINITY, storage.size(), Optional.empty())
                : progress.advance(differences, first.lower(), first.from(), Optional.of(ask(next)));
    }

    /** Collects what the reply's id lists show, and returns the ranges that it leaves open. */
    private Deque<OpenRange> read(MessageReader reply, Frame next, List<IdListDifference> differences) {
        Deque<OpenRange> open = new ArrayDeque<>();
        RangeLocator locator = new RangeLocator(storage);
        Bound lower = Bound.ZERO;
        int from = 0;
        while (reply.hasNext()) {
            Range range = reply.next();
            if (closesFullFrame(range)) {
                askAgain(lower, from, open);
                break;
            }
            int to = locator.endOf(range, from);
            if (range instanceof Range.IdList list) {
                differences.add(IdListDifference.of(storage, from, to, list));
            } else if (range instanceof Range.Fingerprinted theirs
                    && !next.agreesWith(theirs.fingerprint(), from, to)) {
                append(open, new OpenRange(lower, range.upper(), from, to));
            }
            lower = range.upper();
            from = to;
        }
        return open;
    }

    /**
     * The range that closes a full frame reaches to infinity. If our message did too, the range is treated as an
     * ordinary answer, which is slower but still correct.
     */
    private boolean closesFullFrame(Range range) {
        return !(range instanceof Range.Skip)
                && range.upper().isAbove(asked.getLast().upper());
    }

    private void askAgain(Bound answeredUpTo, int from, Deque<OpenRange> open) {
        for (OpenRange range : asked) {
            if (range.upper().isAbove(answeredUpTo)) {
                append(open, range.startingNoEarlierThan(answeredUpTo, from));
            }
        }
    }

    private void append(Deque<OpenRange> open, OpenRange range) {
        open.add(open.size() < maxOpenRanges ? range : open.removeLast().through(range));
    }

    /** Moves as many ranges as fit from the backlog into a message. One always does. */
    private byte[] ask(Frame frame) {
        Bound written = Bound.ZERO;
        for (OpenRange next = backlog.peek(); next != null; next = backlog.peek()) {
            if (next.lower().isAbove(written)) {
                frame.skip(next.lower());
            }
            if (!frame.trySplit(next.from(), next.to(), next.upper(), Frame.BUCKETS)) {
                break;
            }
            written = next.upper();
            asked.add(backlog.remove());
        }
        return frame.toBytes();
    }
}
