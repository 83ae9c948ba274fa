package dev.negentropy.evolu;

import dev.negentropy.access.Refusal;
import dev.negentropy.records.Payload;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Decodes a message. Each count is checked against the bytes that are left before anything is allocated for it. */
final class MessageReader {
    /** More than fit in a message, since a real change has a nonce and an authentication tag. */
    private static final int MAX_CHANGES = Message.MAX_BYTES / 40;

    /** The most that a client can be configured to send. */
    private static final int MAX_RANGES_BYTES = 100_000;

    private static final long MAX_VARINT = (1L << 53) - 1;

    private final ByteBuffer input;

    private MessageReader(byte[] message) {
        this.input = ByteBuffer.wrap(message);
    }

    /** Refuses a malformed message as {@code invalid_message}, with the cause. */
    static Message read(byte[] message) {
        try {
            return new MessageReader(message).message();
        } catch (BufferUnderflowException e) {
            throw invalid("The message ends early");
        }
    }

    private Message message() {
        long version = varint("The version", MAX_VARINT);
        OwnerId owner = new OwnerId(input.getLong(), input.getLong());
        if (version != Message.VERSION) {
            return new Message.Header(version, owner);
        }
        Message message = switch (code("The message's type", Message.BROADCAST)) {
            case Message.REQUEST ->
                new Message.Request(
                        owner,
                        key(),
                        oneOf("The subscription flag", Message.SubscriptionFlag.BY_CODE),
                        changes(),
                        ranges());
            case Message.RESPONSE ->
                new Message.Response(owner, oneOf("The status", Message.Status.BY_CODE), changes(), ranges());
            default -> new Message.Broadcast(owner, changes());
        };
        if (input.hasRemaining()) {
            throw invalid("Bytes follow the end of the message");
        }
        return message;
    }

    private @Nullable WriteKey key() {
        return code("The write key's flag", 1) == 0 ? null : new WriteKey(input.getLong(), input.getLong());
    }

    private List<Change> changes() {
        int count = count("The number of changes");
        if (count > MAX_CHANGES) {
            throw invalid("The message has over " + MAX_CHANGES + " changes");
        }
        List<Change> changes = new ArrayList<>();
        for (Timestamp timestamp : timestamps(count)) {
            if (timestamp.clock() == KeyHash.RECORD_TIMESTAMP) {
                throw invalid("A change has a time and a counter of 0");
            }
            byte[] content = new byte[count("A change's length")];
            input.get(content);
            changes.add(new Change(timestamp, new Payload(content)));
        }
        return changes;
    }

    private List<Range> ranges() {
        if (input.remaining() > MAX_RANGES_BYTES) {
            throw invalid("The ranges take over " + MAX_RANGES_BYTES + " bytes");
        }
        int count = input.hasRemaining() ? count("The number of ranges") : 0;
        List<Timestamp> bounds = timestamps(Math.max(0, count - 1));
        int[] kinds = new int[count];
        Arrays.setAll(kinds, i -> code("A range's kind", Range.LISTING));
        List<Range> ranges = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            Timestamp upper = i < bounds.size() ? bounds.get(i) : Timestamp.INFINITY;
            if (i > 0 && upper.compareTo(bounds.get(i - 1)) < 0) {
                throw invalid("The ranges are not in order");
            }
            ranges.add(
                    switch (kinds[i]) {
                        case Range.SKIP -> new Range.Skip(upper);
                        case Range.SUMMARY ->
                            new Range.Summary(upper, new Fingerprint(input.getLong(), input.getInt()));
                        default -> new Range.Listing(upper, timestamps(count("The number of timestamps")));
                    });
        }
        return ranges;
    }

    private List<Timestamp> timestamps(int count) {
        long[] millis = new long[count];
        for (int i = 0; i < count; i++) {
            long previous = i == 0 ? 0 : millis[i - 1];
            millis[i] = previous + varint("A step in milliseconds", Timestamp.MAX_MILLIS - previous);
        }
        long[] counters = runs(count, () -> varint("A counter", Timestamp.MAX_COUNTER));
        long[] nodes = runs(count, input::getLong);
        return IntStream.range(0, count)
                .mapToObj(i -> Timestamp.of(millis[i], (int) counters[i], nodes[i]))
                .toList();
    }

    /** Reads a run-length encoded column. */
    private long[] runs(int count, LongSupplier reader) {
        long[] values = new long[count];
        int filled = 0;
        while (filled < count) {
            long value = reader.getAsLong();
            int length = (int) varint("A run's length", count - filled);
            if (length == 0) {
                throw invalid("A run's length is 0");
            }
            Arrays.fill(values, filled, filled + length, value);
            filled += length;
        }
        return values;
    }

    /** Reads how many things follow, each of which takes at least a byte. */
    private int count(String what) {
        long count = varint(what, MAX_VARINT);
        if (count > input.remaining()) {
            throw invalid(what + " is " + count + ", with " + input.remaining() + " bytes left");
        }
        return (int) count;
    }

    private <T> T oneOf(String what, List<T> byCode) {
        return byCode.get(code(what, byCode.size() - 1));
    }

    private int code(String what, int max) {
        return (int) atMost(what, Byte.toUnsignedInt(input.get()), max);
    }

    /** Reads 7 bits from each of at most 8 bytes, the lowest first. */
    private long varint(String what, long max) {
        long value = 0;
        for (int i = 0; i < Long.BYTES; i++) {
            byte next = input.get();
            value |= (next & 0x7FL) << (7 * i);
            if (next >= 0) {
                return atMost(what, value, max);
            }
        }
        throw invalid(what + " takes over 8 bytes");
    }

    private static long atMost(String what, long value, long max) {
        if (value > max) {
            throw invalid(what + " is " + value + ", and may be at most " + max);
        }
        return value;
    }

    private static Refusal invalid(String reason) {
        return new Refusal(Refusal.Code.INVALID_MESSAGE, reason);
    }
}
