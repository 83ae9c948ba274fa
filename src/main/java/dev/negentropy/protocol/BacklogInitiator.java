package dev.negentropy.protocol;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;

/**
 * An initiator for differences that fill many frames. It works with any responder, and is for one thread at a time.
 *
 * <p>When a frame is full, {@link Negentropy} does as the reference does: it forgets which further ranges differ, and
 * the responder must find them again, round after round. This one keeps them in a backlog, and asks for them later.
 */
public final class BacklogInitiator {

    /** Past this many, further ranges are joined into one, so a responder cannot make the backlog grow for ever. */
    private static final int MOST_OPEN_RANGES = 100_000;

    private final Storage storage;
    private final int frameSizeLimit;
    private final int mostOpenRanges;
    private final Progress progress = new Progress();

    /** The ranges of the last message, in order. */
    private final Deque<Open> asked = new ArrayDeque<>();

    /** The ranges that are still to be asked for, in order. All lie above those. */
    private Deque<Open> backlog = new ArrayDeque<>();

    private boolean initiated;

    /** A range in which the two sides may differ, with the indexes of our items in it. */
    private record Open(Bound lower, Bound upper, int from, int to) {

        Open startingNoEarlierThan(Bound bound, int index) {
            return bound.isAbove(lower) ? new Open(bound, upper, index, to) : this;
        }

        Open through(Open later) {
            return new Open(lower, later.upper, from, later.to);
        }
    }

    /**
     * Creates an initiator that sends no message longer than a limit.
     *
     * @param frameSizeLimit in bytes: at least 4,096, or 0 for none
     */
    public BacklogInitiator(Storage storage, int frameSizeLimit) {
        this(storage, frameSizeLimit, MOST_OPEN_RANGES);
    }

    /** With room for fewer than two ranges, the first would never get narrower. */
    BacklogInitiator(Storage storage, int frameSizeLimit, int mostOpenRanges) {
        this.storage = storage;
        this.frameSizeLimit = Frame.checkedLimit(frameSizeLimit);
        this.mostOpenRanges = mostOpenRanges;
    }

    /** Returns the first message. */
    public byte[] initiate() {
        if (initiated) {
            throw new NegentropyException.AlreadyInitiated();
        }
        initiated = true;
        backlog.add(new Open(Bound.ZERO, Bound.INFINITY, 0, storage.size()));
        return ask(new Frame(storage, frameSizeLimit));
    }

    /**
     * Reads the responder's reply to the last message. A malformed reply changes nothing.
     *
     * @throws NegentropyException.BadMessage if the reply is malformed, or the responder never converges
     */
    public Round reconcile(byte[] reply) {
        if (asked.isEmpty()) {
            throw new NegentropyException.WrongRole("No message is waiting for a reply");
        }
        List<IdListDifference> differences = new ArrayList<>();
        Frame next = new Frame(storage, frameSizeLimit);
        Deque<Open> open = read(MessageReader.ofOurVersion(reply), next, differences);
        backlog.forEach(range -> append(open, range));
        backlog = open;
        asked.clear();

        Open first = backlog.peek();
        return first == null
                ? progress.advance(differences, Bound.INFINITY, storage.size(), Optional.empty())
                : progress.advance(differences, first.lower(), first.from(), Optional.of(ask(next)));
    }

    /** Collects what the reply's id lists show, and returns the ranges that it leaves open. */
    private Deque<Open> read(MessageReader reply, Frame next, List<IdListDifference> differences) {
        Deque<Open> open = new ArrayDeque<>();
        Locator locator = new Locator(storage);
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
            } else if (range instanceof Range.Summary theirs && !next.agreesWith(theirs.fingerprint(), from, to)) {
                append(open, new Open(lower, range.upper(), from, to));
            }
            lower = range.upper();
            from = to;
        }
        return open;
    }

    /** Such a range reaches to infinity. If the message did too, it passes for an answer, which is only slower. */
    private boolean closesFullFrame(Range range) {
        return !(range instanceof Range.Skip)
                && range.upper().isAbove(asked.getLast().upper());
    }

    private void askAgain(Bound answeredUpTo, int from, Deque<Open> open) {
        for (Open range : asked) {
            if (range.upper().isAbove(answeredUpTo)) {
                append(open, range.startingNoEarlierThan(answeredUpTo, from));
            }
        }
    }

    private void append(Deque<Open> open, Open range) {
        open.add(open.size() < mostOpenRanges ? range : open.removeLast().through(range));
    }

    /** Moves as many ranges as fit from the backlog into a message. One always does. */
    private byte[] ask(Frame frame) {
        Bound written = Bound.ZERO;
        for (Open next = backlog.peek(); next != null; next = backlog.peek()) {
            if (next.lower().isAbove(written)) {
                frame.skip(next.lower());
            }
            if (!frame.trySplit(next.from(), next.to(), next.upper())) {
                break;
            }
            written = next.upper();
            asked.add(backlog.remove());
        }
        return frame.toBytes();
    }
}
