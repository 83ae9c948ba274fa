package dev.negentropy.protocol;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/**
 * A decoded message, for tools that display it. One that {@link #of} returns is immutable.
 *
 * <pre>{@code
 * for (MessageOutline.Entry range : MessageOutline.of(message).ranges()) {
 *     System.out.println(range.upper() + " " + range.fingerprint() + " " + range.ids());
 * }
 * }</pre>
 *
 * @param ranges the message's ranges, in order
 */
public record MessageOutline(List<Entry> ranges) {

    /**
     * A range, which starts where the one before it ended. One that has neither a fingerprint nor ids is skipped.
     *
     * @param upper where it ends
     * @param fingerprint the fingerprint of the sender's items in it, or null if none was sent
     * @param ids all the sender's ids in it, or null if they were not listed
     */
    public record Entry(
            Bound upper,
            @Nullable Fingerprint fingerprint,
            @Nullable List<Id> ids) {}

    /**
     * Decodes a message.
     *
     * @param message a message from either party
     * @return its ranges
     * @throws NegentropyException.BadMessage if it is malformed, or of another version
     */
    public static MessageOutline of(byte[] message) {
        MessageReader reader = MessageReader.ofOurVersion(message);
        List<Entry> ranges = new ArrayList<>();
        while (reader.hasNext()) {
            Range range = reader.next();
            ranges.add(new Entry(
                    range.upper(),
                    range instanceof Range.Fingerprinted theirs ? theirs.fingerprint() : null,
                    range instanceof Range.IdList list ? list.ids().toList() : null));
        }
        return new MessageOutline(List.copyOf(ranges));
    }

    /**
     * Decodes where a message's ranges end, one at a time, for a storage that fetches its items ahead of a round.
     *
     * @param message a message from either party
     * @return the upper bound of each range, or none if the message is of another version. Its {@code next} throws
     *     {@link NegentropyException.BadMessage} at a malformed range
     * @throws NegentropyException.BadMessage if the message does not start with a version
     */
    public static Iterator<Bound> bounds(byte[] message) {
        MessageReader reader = new MessageReader(message);
        return new Iterator<>() {
            @Override
            public boolean hasNext() {
                return reader.version() == MessageReader.VERSION && reader.hasNext();
            }

            @Override
            public Bound next() {
                if (!hasNext()) {
                    throw new NoSuchElementException();
                }
                return reader.next().upper();
            }
        };
    }
}
