package dev.negentropy.protocol;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One party to a Negentropy V1 reconciliation. It reads and writes messages, and the caller transports them.
 *
 * <p>The <em>initiator</em> calls {@link #initiate}, passes each reply to {@link #reconcile}, and learns the
 * differences. It serves one reconciliation, and is not thread-safe. The <em>responder</em> calls {@link #respond}. It
 * keeps no state between messages, and is thread-safe if its storage is.
 *
 * <pre>{@code
 * Negentropy initiator = new Negentropy(VectorStorage.of(ourItems));
 * Negentropy responder = new Negentropy(VectorStorage.of(theirItems));
 *
 * Optional<byte[]> message = Optional.of(initiator.initiate());
 * while (message.isPresent()) {
 *     Round round = initiator.reconcile(responder.respond(message.get()));
 *     round.have().forEach(id -> System.out.println("only ours: " + id));
 *     round.need().forEach(id -> System.out.println("only theirs: " + id));
 *     message = round.next();
 * }
 * }</pre>
 */
public final class Negentropy {

    /** The smallest frame size limit, in bytes. */
    public static final int MIN_FRAME_SIZE_LIMIT = 4096;

    private final Storage storage;
    private final int frameSizeLimit;
    private final boolean plansReplies;

    private @Nullable InitiatorProgress initiator;
    private volatile boolean responder;

    /**
     * Creates a party with no frame size limit.
     *
     * @param storage this party's items, which must not change during the reconciliation
     */
    public Negentropy(Storage storage) {
        this(storage, 0);
    }

    /**
     * Creates a party that sends no message longer than a limit, at the cost of more rounds.
     *
     * @param storage this party's items, which must not change during the reconciliation
     * @param frameSizeLimit the size of the longest message in bytes: at least 4,096, or 0 for no limit
     * @throws NegentropyException.FrameSizeLimitTooSmall if the limit is neither
     */
    public Negentropy(Storage storage, int frameSizeLimit) {
        this(storage, frameSizeLimit, false);
    }

    private Negentropy(Storage storage, int frameSizeLimit, boolean plansReplies) {
        this.storage = requireNonNull(storage, "storage");
        this.frameSizeLimit = Frame.checkedLimit(frameSizeLimit);
        this.plansReplies = plansReplies;
        this.responder = plansReplies;
    }

    /**
     * Creates a responder that plans its replies, so that an exchange with any V1 initiator takes less traffic. It finds
     * the same differences as one from a constructor, which writes the reference implementation's bytes.
     *
     * @param storage this party's items, which must not change during the reconciliation
     * @param frameSizeLimit the size of the longest message in bytes: at least 4,096, or 0 for no limit
     * @return a party that can only {@link #respond}
     * @throws NegentropyException.FrameSizeLimitTooSmall if the limit is neither
     */
    public static Negentropy planningResponder(Storage storage, int frameSizeLimit) {
        return new Negentropy(storage, frameSizeLimit, true);
    }

    /**
     * Starts a reconciliation, with this party as the initiator.
     *
     * @return the first message to send
     * @throws NegentropyException.AlreadyInitiated if it was called before
     * @throws NegentropyException.WrongRole if this party is a responder
     */
    public byte[] initiate() {
        if (initiator != null) {
            throw new NegentropyException.AlreadyInitiated();
        }
        if (responder) {
            throw new NegentropyException.WrongRole("A responder cannot initiate");
        }
        Frame frame = new Frame(storage, frameSizeLimit);
        frame.split(0, storage.size(), Bound.INFINITY, false);
        initiator = new InitiatorProgress();
        return frame.toBytes();
    }

    /**
     * Answers a message, with this party as the responder.
     *
     * @param message the initiator's message
     * @return the reply. For a message of another protocol version, it is just the version byte of V1
     * @throws NegentropyException.BadMessage if the message is malformed
     * @throws NegentropyException.WrongRole if this party is an initiator
     */
    public byte[] respond(byte[] message) {
        if (initiator != null) {
            throw new NegentropyException.WrongRole("An initiator cannot respond: pass the reply to reconcile");
        }
        responder = true;
        MessageReader reader = new MessageReader(message);
        Frame frame = new Frame(storage, frameSizeLimit);
        if (reader.version() != MessageReader.VERSION) {
            return frame.toBytes();
        }
        if (plansReplies && frame.trustsFingerprints()) {
            answerAsPlanned(reader, frame);
            return frame.toBytes();
        }
        RangeLocator locator = new RangeLocator(storage);
        int from = 0;
        while (reader.hasNext() && !frame.isClosed()) {
            Range range = reader.next();
            int to = locator.endOf(range, from);
            if (range instanceof Range.IdList) {
                frame.listIds(from, to, range.upper());
            } else {
                splitOrSkip(range, from, to, frame);
            }
            from = to;
        }
        return frame.toBytes();
    }

    /**
     * Reads the responder's reply to the last message. If the reply is malformed or the storage throws, this
     * instance is unchanged, and the call can be repeated.
     *
     * @param reply the responder's message
     * @return the differences that are new in this round, and the next message if there is one
     * @throws NegentropyException.BadMessage if the reply is malformed or of another version, or the responder makes no
     *     progress
     * @throws NegentropyException.WrongRole if {@link #initiate} has not been called
     */
    public Round reconcile(byte[] reply) {
        if (initiator == null) {
            throw new NegentropyException.WrongRole("Only an initiator reads replies: call initiate first");
        }
        MessageReader reader = MessageReader.ofOurVersion(reply);
        Frame frame = new Frame(storage, frameSizeLimit);
        List<IdListDifference> differences = new ArrayList<>();
        Bound frontier = Bound.ZERO;
        int settled = 0;
        RangeLocator locator = new RangeLocator(storage);
        int from = 0;
        while (reader.hasNext() && !frame.isClosed()) {
            Range range = reader.next();
            int to = locator.endOf(range, from);
            if (range instanceof Range.IdList list) {
                differences.add(IdListDifference.of(storage, from, to, list));
            }
            splitOrSkip(range, from, to, frame);
            if (!frame.hasRanges()) {
                frontier = range.upper();
                settled = to;
            }
            from = to;
        }
        Optional<byte[]> next = frame.hasRanges() ? Optional.of(frame.toBytes()) : Optional.empty();
        return initiator.advance(differences, frontier, settled, next);
    }

    private void answerAsPlanned(MessageReader reader, Frame frame) {
        Planner planner = new Planner(Planner.Role.RESPONDER, storage, frame, frame::describe);
        RangeLocator locator = new RangeLocator(storage);
        Bound lower = Bound.ZERO;
        int from = 0;
        while (reader.hasNext() && !frame.isClosed()) {
            Range range = reader.next();
            int to = locator.endOf(range, from);
            planner.add(lower, range, from, to);
            lower = range.upper();
            from = to;
        }
        planner.flush();
    }

    private static void splitOrSkip(Range range, int from, int to, Frame frame) {
        if (range instanceof Range.Fingerprinted theirs && !frame.agreesWith(theirs.fingerprint(), from, to)) {
            frame.split(from, to, range.upper(), theirs.fingerprint().equals(Fingerprint.EMPTY));
        } else {
            frame.skip(range.upper());
        }
    }
}
