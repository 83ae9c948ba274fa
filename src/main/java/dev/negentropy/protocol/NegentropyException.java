package dev.negentropy.protocol;

import java.util.Arrays;

/** A failure of the protocol library: either a {@link Misuse} by the caller, or a {@link BadMessage} from the peer. */
public abstract sealed class NegentropyException extends RuntimeException {

    private NegentropyException(String message) {
        super(message);
    }

    /** The calling code broke the library's contract. */
    public abstract static sealed class Misuse extends NegentropyException {
        private Misuse(String message) {
            super(message);
        }
    }

    /** An id is not 32 bytes long. */
    public static final class WrongIdSize extends Misuse {
        WrongIdSize(int actual, int expected, String unit) {
            super("An id has " + expected + " " + unit + ", not " + actual);
        }
    }

    /** An item has the timestamp 2^64-1, which the protocol reserves for infinity. */
    public static final class ReservedTimestamp extends Misuse {
        ReservedTimestamp() {
            super("The timestamp 2^64-1 stands for infinity, and no item may have it");
        }
    }

    /** A frame size limit is neither 0 nor at least 4,096. */
    public static final class FrameSizeLimitTooSmall extends Misuse {
        FrameSizeLimitTooSmall(int limit) {
            super("A frame size limit is 0 or at least " + Negentropy.MIN_FRAME_SIZE_LIMIT + ", not " + limit);
        }
    }

    /** A storage was read while it was still being filled. */
    public static final class NotSealed extends Misuse {
        /** Creates the exception, for a storage to throw. */
        public NotSealed() {
            super("The storage must be sealed before it is read");
        }
    }

    /** A sealed storage was changed, or sealed again. */
    public static final class AlreadySealed extends Misuse {
        /** Creates the exception, for a storage to throw. */
        public AlreadySealed() {
            super("The storage is already sealed");
        }
    }

    /** One instance was asked to initiate twice. */
    public static final class AlreadyInitiated extends Misuse {
        AlreadyInitiated() {
            super("This reconciliation is already initiated");
        }
    }

    /** An initiator was asked to respond, or a responder to act as an initiator. */
    public static final class WrongRole extends Misuse {
        WrongRole(String message) {
            super(message);
        }
    }

    /** A range of indexes does not lie within the storage. */
    public static final class BadRange extends Misuse {
        BadRange(int from, int to, int size) {
            super("The range from " + from + " to " + to + " does not lie within " + size + " items");
        }

        BadRange(int[] cuts) {
            super("The cuts " + Arrays.toString(cuts) + " must be two or more, each greater than the one before");
        }
    }

    /** The peer sent something that the protocol does not allow. */
    public abstract static sealed class BadMessage extends NegentropyException {
        private BadMessage(String message) {
            super(message);
        }
    }

    /** The message is empty. */
    public static final class MissingVersion extends BadMessage {
        MissingVersion() {
            super("The message is empty: it lacks even its version byte");
        }
    }

    /** The first byte is not that of any Negentropy version. */
    public static final class InvalidVersion extends BadMessage {
        InvalidVersion(int firstByte) {
            super("The first byte, 0x%02x, is not a Negentropy version".formatted(firstByte));
        }
    }

    /** The responder answered in a version other than 1. */
    public static final class UnsupportedVersion extends BadMessage {
        /** The version that the peer offered. */
        private final int version;

        UnsupportedVersion(int version) {
            super("The peer speaks Negentropy version " + version + ", and only version 1 is supported");
            this.version = version;
        }

        /** {@return the version that the peer offered} */
        public int version() {
            return version;
        }
    }

    /** The message ends in the middle of a range. */
    public static final class CutShort extends BadMessage {
        CutShort(String part, int length) {
            super("The message is cut short: it ends inside " + part + ", after " + length + " bytes");
        }
    }

    /** A number does not fit in 64 bits. */
    public static final class VarintTooLong extends BadMessage {
        VarintTooLong(int offset) {
            super("The number at byte " + offset + " does not fit in 64 bits");
        }
    }

    /** A bound's id prefix is longer than an id. */
    public static final class PrefixTooLong extends BadMessage {
        PrefixTooLong(long length) {
            super("A bound has an id prefix of " + Long.toUnsignedString(length) + " bytes, and 32 is the most");
        }
    }

    /** A range is none of skip, fingerprint and id list. */
    public static final class UnexpectedMode extends BadMessage {
        UnexpectedMode(long mode) {
            super("A range has the unknown mode " + Long.toUnsignedString(mode));
        }
    }

    /** A range ends before it starts. */
    public static final class BackwardRange extends BadMessage {
        BackwardRange(int offset) {
            super("The range at byte " + offset + " ends before it starts");
        }
    }

    /** The responder keeps replying without making progress: 64 rounds in a row, or 1,000,000 rounds in all. */
    public static final class NotConverging extends BadMessage {
        NotConverging(int rounds) {
            super("The peer is not converging: gave up after " + rounds + " rounds");
        }
    }
}
