package dev.negentropy.protocol;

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
        MessageReader reader = MessageReader.ofOurVersion(message);
        List<Entry> ranges = new ArrayList<>();
        while (reader.hasNext()) {
            Range range = reader.next();
            ranges.add(new Entry(
                    range.upper(),
                    range instanceof Range.Summary summary ? summary.fingerprint() : null,
                    range instanceof Range.IdList list ? list.ids().toList() : null));
        }
        return new MessageOutline(List.copyOf(ranges));
    }
}
