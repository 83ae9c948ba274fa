package dev.negentropy.protocol;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One party to a Negentropy V1 reconciliation. It turns messages into messages; carrying them is the caller's job.
 *
 * <p>The party that calls {@link #initiate} hands each reply to {@link #reconcile} and learns the differences. It is for
 * one thread at a time. The other party calls {@link #respond}, keeps nothing between messages, and may be shared by
 * threads if its storage may.
 */
public final class Negentropy {

    public static final int MIN_FRAME_SIZE_LIMIT = 4096;

    private final Storage storage;
    private final int frameSizeLimit;

    private @Nullable Progress initiator;
    private volatile boolean responder;

    /** Creates a party whose messages may have any size. */
    public Negentropy(Storage storage) {
        this(storage, 0);
    }

    /**
     * Creates a party that sends no message longer than a limit, at the cost of more rounds.
     *
     * @param frameSizeLimit in bytes: at least 4,096, or 0 for none
     */
    public Negentropy(Storage storage, int frameSizeLimit) {
        this.storage = requireNonNull(storage, "storage");
        this.frameSizeLimit = Frame.checkedLimit(frameSizeLimit);
    }

    /** Takes the initiator's role and returns the first message. */
    public byte[] initiate() {
        if (initiator != null) {
            throw new NegentropyException.AlreadyInitiated();
        }
        if (responder) {
            throw new NegentropyException.WrongRole("A responder cannot initiate");
        }
        Frame frame = new Frame(storage, frameSizeLimit);
        frame.split(0, storage.size(), Bound.INFINITY, false);
        initiator = new Progress();
        return frame.toBytes();
    }

    /**
     * Answers an initiator's message. One in another version of the protocol is answered with the version we speak.
     *
     * @throws NegentropyException.BadMessage if the message is malformed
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
        Locator locator = new Locator(storage);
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
     * Reads the responder's reply. A malformed reply changes nothing.
     *
     * @throws NegentropyException.BadMessage if the reply is malformed, or the responder never converges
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
        Locator locator = new Locator(storage);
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

    private static void splitOrSkip(Range range, int from, int to, Frame frame) {
        if (range instanceof Range.Summary theirs && !frame.agreesWith(theirs.fingerprint(), from, to)) {
            frame.split(from, to, range.upper(), theirs.fingerprint().equals(Fingerprint.EMPTY));
        } else {
            frame.skip(range.upper());
        }
    }
}
