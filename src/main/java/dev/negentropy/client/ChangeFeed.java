package dev.negentropy.client;

import dev.negentropy.client.http.JsonObject;
import dev.negentropy.protocol.Item;
import java.io.Closeable;
import java.io.IOException;

/** A set's changes, each once and in commit order. One thread at a time reads it, and any thread may close it.
 *
 * <pre>{@code
 * try (ChangeFeed feed = orders.follow()) {
 *     while (true) {
 *         Change change = feed.next();
 *         System.out.println(change.kind() + " " + change.item().id());
 *     }
 * }
 * }</pre>
 */
public final class ChangeFeed implements Closeable {

    private final EventStream events;
    private volatile String position;

    ChangeFeed(EventStream events) {
        this.events = events;
        this.position = events.startId();
    }

    /** {@return where to resume: after the last change read, or where the feed began if there was none} */
    public String position() {
        return position;
    }

    /** Waits for the next change.
     *
     * @return the change
     * @throws RefusedException if the service ends the feed. With the code {@code changes_expired}, follow anew and sync
     * @throws IOException if the connection ends, falls silent or is closed. Resume from {@link #position} */
    public Change next() throws IOException {
        while (true) {
            EventStream.Event event = events.next();
            if (event.name().equals("added") || event.name().equals("deleted")) {
                JsonObject record = event.json();
                Item item = SetJson.item(record);
                position = event.id();
                return new Change(
                        event.name().equals("added") ? Change.Kind.ADDED : Change.Kind.DELETED,
                        item,
                        record.has("key") ? record.text("key") : null,
                        event.id());
            }
        }
    }

    /** Closes the connection. A thread that waits in {@link #next} gets an exception. */
    @Override
    public void close() throws IOException {
        events.close();
    }
}
