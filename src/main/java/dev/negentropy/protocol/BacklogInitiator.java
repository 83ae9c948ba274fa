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
 * BacklogInitiator initiator = BacklogInitiator.planning(storage, 60_000);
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

    enum Strategy {
        REFERENCE,
        PLANNED,
        CATCHING_UP
    }

    private final Storage storage;
    private final int frameSizeLimit;
    private final int maxOpenRanges;
    private final Strategy strategy;
    private final InitiatorProgress progress = new InitiatorProgress();

    /** The ranges of the last message, in order. */
    private Deque<OpenRange> asked = new ArrayDeque<>();

    /** The ranges that are still to be asked for, in order. All lie above those in {@link #asked}. */
    private Deque<OpenRange> backlog = new ArrayDeque<>();

    private boolean initiated;

    /**
     * Creates an initiator that sends no message longer than a limit.
     *
     * @param storage this party's items, which must not change during the reconciliation
     * @param frameSizeLimit the size of the longest message in bytes: at least 4,096, or 0 for no limit
     * @throws NegentropyException.FrameSizeLimitTooSmall if the limit is neither
     */
    public BacklogInitiator(Storage storage, int frameSizeLimit) {
        this(storage, frameSizeLimit, MAX_OPEN_RANGES, Strategy.REFERENCE);
    }

    /** With room for fewer than two ranges, the first would never get narrower. */
    BacklogInitiator(Storage storage, int frameSizeLimit, int maxOpenRanges, Strategy strategy) {
        this.storage = storage;
        this.frameSizeLimit = Frame.checkedLimit(frameSizeLimit);
        this.maxOpenRanges = maxOpenRanges;
        this.strategy = strategy;
    }

    /**
     * Creates an initiator that also plans its messages, so that an exchange with any V1 responder takes less traffic,
     * and one round if we lack only the newest items. It finds the same differences as one from the constructor.
     *
     * @param storage this party's items, which must not change during the reconciliation
     * @param frameSizeLimit the size of the longest message in bytes: at least 4,096, or 0 for no limit
     * @return an initiator that has not started
     * @throws NegentropyException.FrameSizeLimitTooSmall if the limit is neither
     */
    public static BacklogInitiator planning(Storage storage, int frameSizeLimit) {
        return new BacklogInitiator(storage, frameSizeLimit, MAX_OPEN_RANGES, Strategy.PLANNED);
    }

    /**
     * Creates a {@linkplain #planning planning} initiator that spares the responder's time where many items differ. While
     * it finds one difference in 16 items or more, it asks for all the ids of the next ranges. That takes more traffic
     * than narrowing them down, and far fewer fingerprints.
     *
     * @param storage this party's items, which must not change during the reconciliation
     * @param frameSizeLimit the size of the longest message in bytes: at least 4,096, or 0 for no limit
     * @return an initiator that has not started
     * @throws NegentropyException.FrameSizeLimitTooSmall if the limit is neither
     */
    public static BacklogInitiator catchingUp(Storage storage, int frameSizeLimit) {
        return new BacklogInitiator(storage, frameSizeLimit, MAX_OPEN_RANGES, Strategy.CATCHING_UP);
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
        Frame frame = new Frame(storage, frameSizeLimit);
        byte[] message = ask(firstRanges(frame), 0, frame);
        initiated = true;
        return message;
    }

    /**
     * Reads the responder's reply to the last message. If the reply is malformed or the storage throws, this
     * instance is unchanged, and the call can be repeated.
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

        OpenRange first = open.peek();
        int settled = first == null ? storage.size() : first.from();
        int worthListing = strategy == Strategy.CATCHING_UP ? FanOut.itemsWorthListing(differences) : 0;
        byte[] message = ask(open, worthListing, next);
        return first == null
                ? progress.advance(differences, Bound.INFINITY, settled, Optional.empty())
                : progress.advance(differences, first.lower(), settled, Optional.of(message));
    }

    /** A plan ends with an empty list for all that follows our last item, so any responder lists its newer ids at once. */
    private Deque<OpenRange> firstRanges(Frame frame) {
        int size = storage.size();
        Bound end = plansFor(frame) && size >= Frame.SMALLEST_SPLIT
                ? Bound.after(storage.itemAt(size - 1))
                : Bound.INFINITY;
        Deque<OpenRange> open = new ArrayDeque<>();
        open.add(OpenRange.unplanned(Bound.ZERO, end, 0, size));
        if (Bound.INFINITY.isAbove(end)) {
            open.add(OpenRange.unplanned(end, Bound.INFINITY, size, size));
        }
        return open;
    }

    private boolean plansFor(Frame frame) {
        return strategy != Strategy.REFERENCE && frame.trustsFingerprints();
    }

    /** Collects what the reply's id lists show, and returns the ranges that it leaves open. */
    private Deque<OpenRange> read(MessageReader reply, Frame next, List<IdListDifference> differences) {
        Deque<OpenRange> open = new ArrayDeque<>();
        Planner planner = new Planner(Planner.Role.INITIATOR, storage, next, range -> append(open, range));
        RangeLocator locator = new RangeLocator(storage);
        Bound lower = Bound.ZERO;
        int from = 0;
        while (reply.hasNext()) {
            Range range = reply.next();
            if (closesFullFrame(lower, range)) {
                planner.flush();
                askAgain(lower, from, open);
                return open;
            }
            int to = locator.endOf(range, from);
            if (range instanceof Range.IdList list) {
                differences.add(IdListDifference.of(storage, from, to, list));
            }
            if (plansFor(next)) {
                planner.add(lower, range, from, to);
            } else if (range instanceof Range.Fingerprinted theirs
                    && !next.agreesWith(theirs.fingerprint(), from, to)) {
                append(open, OpenRange.unplanned(lower, range.upper(), from, to));
            }
            lower = range.upper();
            from = to;
        }
        planner.flush();
        return open;
    }

    /**
     * The range that closes a full frame reaches to infinity, over ranges that are settled. Comparing those again would
     * waste traffic, and could report only one side of an id that has two timestamps.
     */
    private boolean closesFullFrame(Bound lower, Range range) {
        if (range instanceof Range.Skip) {
            return false;
        }
        OpenRange last = asked.getLast();
        // A reply may also merge all our ranges into one, and asking again would then never end.
        boolean spansTheRest = lower.isAbove(asked.getFirst().lower())
                && last.lower().isAbove(lower)
                && !Bound.INFINITY.isAbove(range.upper());
        return spansTheRest || range.upper().isAbove(last.upper());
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

    /**
     * Moves as many open ranges as fit into a message, of which one always does, and keeps the rest as the backlog. No
     * field changes until the storage has been read.
     *
     * @param worthListing for how many of our items to request lists. A message that requests any asks nothing else
     */
    private byte[] ask(Deque<OpenRange> open, int worthListing, Frame frame) {
        Deque<OpenRange> lists = requestLists(open, worthListing, frame);
        asked = lists.isEmpty() ? describe(open, frame) : lists;
        backlog = open;
        return frame.toBytes();
    }

    private static Deque<OpenRange> describe(Deque<OpenRange> open, Frame frame) {
        Deque<OpenRange> described = new ArrayDeque<>();
        while (!open.isEmpty() && frame.tryDescribe(open.element())) {
            described.add(open.remove());
        }
        return described;
    }

    /** Takes ranges until they hold this many of our items. */
    private static Deque<OpenRange> requestLists(Deque<OpenRange> open, int items, Frame frame) {
        Deque<OpenRange> requested = new ArrayDeque<>();
        int left = items;
        while (!open.isEmpty()
                && open.element().size() < left
                && frame.tryDescribe(open.element().asRequestForList())) {
            left -= open.element().size();
            requested.add(open.remove());
        }
        return requested;
    }
}
