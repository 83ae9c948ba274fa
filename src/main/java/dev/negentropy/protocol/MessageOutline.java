package dev.negentropy.protocol;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a message says, decoded whole, for tools that show it. */
public record MessageOutline(List<Entry> ranges) {

    /**
     * A range, which starts where the one before it ended. One that has neither a fingerprint nor ids is skipped.
     *
     * @param upper where it ends
     */
    public record Entry(
            Bound upper,
            @Nullable Fingerprint fingerprint,
            @Nullable List<Id> ids) {}

    /**
     * Decodes a message.
     *
     * @throws NegentropyException.BadMessage if it is malformed, or of another version
     */
    public static MessageOutline of(byte[] message) {
        MessageReader reader = new MessageReader(message);
        if (reader.version() != MessageReader.VERSION) {
            throw new NegentropyException.UnsupportedVersion(reader.version());
        }
        List<Entry> ranges = new ArrayList<>();
        while (reader.hasNext()) {
            Range range = reader.next();
            ranges.add(new Entry(
                    range.upper(),
                    range instanceof Range.Summary summary ? summary.fingerprint() : null,
                    range instanceof Range.IdList list ? unpack(list.ids()) : null));
        }
        return new MessageOutline(List.copyOf(ranges));
    }

    private static List<Id> unpack(ByteBuffer packed) {
        List<Id> ids = new ArrayList<>();
        while (packed.hasRemaining()) {
            ids.add(new Id(packed.getLong(), packed.getLong(), packed.getLong(), packed.getLong()));
        }
        return List.copyOf(ids);
    }
}
