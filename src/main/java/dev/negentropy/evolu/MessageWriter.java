package dev.negentropy.evolu;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.LongConsumer;

/** Encodes a message. Its changes, its bounds and each of its lists must be in order. */
final class MessageWriter {
    /** The most that a timestamp takes: a step in milliseconds, a run of one counter, and a run of one node. */
    static final int MAX_TIMESTAMP_BYTES = 7 + 4 + 9;

    /** The most that a count or a length takes. */
    static final int MAX_COUNT_BYTES = 3;

    /** The most that a response takes besides its changes and ranges. */
    static final int MAX_HEADER_BYTES = 1 + 16 + 2 + 2 * MAX_COUNT_BYTES;

    private final ByteArrayOutputStream output = new ByteArrayOutputStream();

    private MessageWriter() {}

    static byte[] write(Message message) {
        MessageWriter writer = new MessageWriter();
        writer.message(message);
        return writer.output.toByteArray();
    }

    /** Returns the most that a change adds to a message. */
    static int maxBytes(Change change) {
        return MAX_TIMESTAMP_BYTES + MAX_COUNT_BYTES + change.content().bytes().length;
    }

    private void message(Message message) {
        varint(message instanceof Message.Header header ? header.version() : Message.VERSION);
        words(message.owner().high(), message.owner().low());
        if (message instanceof Message.Request request) {
            output.write(Message.REQUEST);
            output.write(request.key() == null ? 0 : 1);
            if (request.key() != null) {
                words(request.key().high(), request.key().low());
            }
            output.write(Message.SubscriptionFlag.BY_CODE.indexOf(request.subscription()));
            changes(request.changes());
            ranges(request.ranges());
        } else if (message instanceof Message.Response response) {
            output.write(Message.RESPONSE);
            output.write(Message.Status.BY_CODE.indexOf(response.status()));
            changes(response.changes());
            ranges(response.ranges());
        } else if (message instanceof Message.Broadcast broadcast) {
            output.write(Message.BROADCAST);
            changes(broadcast.changes());
        }
    }

    private void changes(List<Change> changes) {
        varint(changes.size());
        timestamps(changes.stream().map(Change::timestamp).toList());
        for (Change change : changes) {
            varint(change.content().bytes().length);
            output.writeBytes(change.content().bytes());
        }
    }

    private void ranges(List<Range> ranges) {
        if (ranges.isEmpty()) {
            return;
        }
        varint(ranges.size());
        timestamps(
                ranges.subList(0, ranges.size() - 1).stream().map(Range::upper).toList());
        for (Range range : ranges) {
            output.write(
                    range instanceof Range.Skip
                            ? Range.SKIP
                            : range instanceof Range.Summary ? Range.SUMMARY : Range.LISTING);
        }
        for (Range range : ranges) {
            if (range instanceof Range.Summary summary) {
                output.writeBytes(ByteBuffer.allocate(Fingerprint.BYTES)
                        .putLong(summary.fingerprint().high())
                        .putInt(summary.fingerprint().low())
                        .array());
            } else if (range instanceof Range.Listing listing) {
                varint(listing.timestamps().size());
                timestamps(listing.timestamps());
            }
        }
    }

    private void timestamps(List<Timestamp> timestamps) {
        long previous = 0;
        for (Timestamp timestamp : timestamps) {
            varint(timestamp.millis() - previous);
            previous = timestamp.millis();
        }
        runs(timestamps.stream().mapToLong(Timestamp::counter).toArray(), this::varint);
        runs(timestamps.stream().mapToLong(Timestamp::node).toArray(), this::words);
    }

    /** Writes a run-length encoded column. */
    private void runs(long[] values, LongConsumer writer) {
        int start = 0;
        for (int end = 1; end <= values.length; end++) {
            if (end == values.length || values[end] != values[start]) {
                writer.accept(values[start]);
                varint(end - start);
                start = end;
            }
        }
    }

    private void words(long... words) {
        for (long word : words) {
            output.writeBytes(ByteBuffer.allocate(Long.BYTES).putLong(word).array());
        }
    }

    private void varint(long value) {
        long rest = value;
        for (; rest >= 0x80; rest >>>= 7) {
            output.write((int) (rest & 0x7F) | 0x80);
        }
        output.write((int) rest);
    }
}
