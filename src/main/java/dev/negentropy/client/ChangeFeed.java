package dev.negentropy.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.client.http.JsonObject;
import dev.negentropy.client.http.Problem;
import dev.negentropy.protocol.Item;
import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.ProtocolException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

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

    /** Three of the service's heartbeats. */
    static final Duration SILENCE = Duration.ofSeconds(45);

    private static final int LONGEST_LINE = 1 << 16;
    private static final Pattern FIELD = Pattern.compile("(event|id|data): ?(.*?)\r?", Pattern.DOTALL);

    private final InputStream body;
    private final InputStream buffered;
    private volatile String position;

    /** A server-sent event. */
    private record Event(String name, String id, String data) {}

    /** Waits for the first event, which says that the feed is ready. */
    ChangeFeed(InputStream body) throws IOException {
        this.body = body;
        this.buffered = new BufferedInputStream(body);
        this.position = nextEvent().id();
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
            Event event = nextEvent();
            if (event.name().equals("added") || event.name().equals("deleted")) {
                JsonObject record = JsonObject.parse(event.data().getBytes(UTF_8));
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
        body.close();
    }

    private Event nextEvent() throws IOException {
        Map<String, String> fields = new HashMap<>();
        for (String line = nextLine(); !line.isBlank() || !fields.containsKey("event"); line = nextLine()) {
            Matcher field = FIELD.matcher(line);
            if (field.matches()) {
                fields.put(field.group(1), field.group(2));
            }
        }
        Event event = new Event(
                fields.getOrDefault("event", ""), fields.getOrDefault("id", ""), fields.getOrDefault("data", ""));
        if (event.name().equals("problem")) {
            throw RefusedException.of(Problem.of(JsonObject.parse(event.data().getBytes(UTF_8))));
        }
        return event;
    }

    private String nextLine() throws IOException {
        ByteArrayOutputStream line = new ByteArrayOutputStream();
        for (int next = buffered.read(); next != '\n'; next = buffered.read()) {
            if (next < 0) {
                throw new EOFException("The change feed has ended");
            }
            if (line.size() == LONGEST_LINE) {
                throw new ProtocolException("A line of the change feed is over " + LONGEST_LINE + " bytes long");
            }
            line.write(next);
        }
        return line.toString(UTF_8);
    }
}
