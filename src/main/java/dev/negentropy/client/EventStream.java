package dev.negentropy.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.client.http.JsonObject;
import dev.negentropy.client.http.Problem;
import dev.negentropy.client.http.Transport;
import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.ProtocolException;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads one of the service's feeds, as server-sent events. One thread at a time reads it, and any thread may close it. */
final class EventStream implements Closeable {

    /** Three of the service's heartbeats. */
    private static final Duration SILENCE = Duration.ofSeconds(45);

    private static final int LONGEST_LINE = 1 << 16;
    private static final Pattern FIELD = Pattern.compile("(event|id|data): ?(.*?)\r?", Pattern.DOTALL);

    private final InputStream body;
    private final InputStream buffered;
    private final String startId;

    record Event(String name, String id, String data) {

        JsonObject json() throws ProtocolException {
            return JsonObject.parse(data.getBytes(UTF_8));
        }
    }

    private EventStream(InputStream body) throws IOException {
        this.body = body;
        this.buffered = new BufferedInputStream(body);
        this.startId = next().id();
    }

    /** Opens a feed, and waits for its first event, which says that it is ready. */
    static EventStream open(Transport transport, String route, String lastEventId) throws IOException {
        HttpResponse<InputStream> response =
                transport.stream(route, SILENCE, "Accept", "text/event-stream", "Last-Event-ID", lastEventId);
        if (response.statusCode() != 200) {
            throw RefusedException.of(transport.read(response).problem());
        }
        try {
            return new EventStream(response.body());
        } catch (IOException e) {
            response.body().close();
            throw e;
        }
    }

    /** Returns the id of the first event. */
    String startId() {
        return startId;
    }

    @Override
    public void close() throws IOException {
        body.close();
    }

    Event next() throws IOException {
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
            throw RefusedException.of(Problem.of(event.json()));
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
